"""Runs a command. Exit status: 0 an answer, 1 a fault found, 2 bad input, 3 a solver's error."""

import atexit
import errno
import gc
import logging
import sys
from typing import Annotated

import typer

from paratransit.cli import terminal
from paratransit.cli.interrupts import INTERRUPTED, interrupts
from paratransit.cli.planning import bound, check, replay, solve, write
from paratransit.cli.research import export, methods, study
from paratransit.cli.scaffolding import generate, init
from paratransit.cli.terminal import show, show_message
from paratransit.cli.validate import validate
from paratransit.instances.errors import InputError
from paratransit.plans.result import SolverError

_NO_ROOM = errno.ENOSPC, errno.EDQUOT, errno.EFBIG

app = typer.Typer(
    help="Plan door-to-door transport, and say how good each plan is.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def print_version(wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        show(f"paratransit {metadata.version('paratransit')}")
        raise typer.Exit


@app.callback()
def before_any_command(
    _version: Annotated[
        bool, typer.Option("--version", callback=print_version, help="Show the release and exit.")
    ] = False,
) -> None:
    """The options that belong to no command."""


COMMANDS = solve, bound, check, write, export, init, replay, validate, study, generate, methods
for command in COMMANDS:
    app.command()(command)


def run() -> int:
    """Run the command in `sys.argv`, and return its exit status."""
    atexit.register(gc.freeze)  # spares the half second that collecting numba at exit takes
    log = logging.getLogger("paratransit")
    log.handlers, log.propagate = [terminal.MessageHandler()], False
    log.setLevel(logging.INFO)
    try:
        with terminal.guarded_streams(), interrupts.handled():
            status = _run_command()
            interrupts.finishing = lambda: True
            if error := terminal.answer_error():
                show_message(f"Error: standard output: cannot write: {error.strerror}.")
                return 2
            return status
    except KeyboardInterrupt:
        return INTERRUPTED


def _run_command() -> int:
    try:
        app(prog_name="paratransit")
    except SystemExit as ended:
        if isinstance(ended.code, int | None):
            return ended.code or 0
        raise
    except InputError as error:
        show_message(f"Error: {error}")
        return 2
    except SolverError as error:
        show_message(f"Error: {error} This is a fault in the method or its solver.")
        return 3
    except OSError as error:  # outputs raise InputError, so this is a temporary file
        if error.errno not in _NO_ROOM and "No usable temporary" not in str(error):
            raise
        show_message(
            f"Error: cannot write a temporary file: {error.strerror}. "
            "Make room, or name another folder in TMPDIR."
        )
        return 2
    except (ImportError, RuntimeError, SystemError):
        if interrupts.received:  # extension modules turn a KeyboardInterrupt into these
            return INTERRUPTED
        raise
    return 0


def main() -> None:
    sys.exit(run())
