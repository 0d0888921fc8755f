"""The commands. Exit status: 0 an answer, 1 a fault found, 2 bad input, 3 a solver's error."""

import atexit
import gc
import json
import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

from paratransit.api import solving
from paratransit.cli import options
from paratransit.cli.export import export
from paratransit.cli.init import init
from paratransit.cli.interrupts import INTERRUPTED, interrupts
from paratransit.cli.output import document_path, kept_on_failure, output_document, output_result
from paratransit.cli.progress import progress
from paratransit.cli.replay import replay
from paratransit.cli.study import study
from paratransit.cli.summary import aligned, describe_result, describe_verdict
from paratransit.cli.terminal import (
    MessageHandler,
    answer_error,
    guarded_streams,
    show,
    show_message,
)
from paratransit.cli.validate import validate
from paratransit.instances.errors import InputError
from paratransit.plans.result import SolverError
from paratransit.problems.registry import PROBLEMS
from paratransit.reports.api import checked_result
from paratransit.reports.outputs import result_paths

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


@app.command()
def solve(
    instance: options.InstanceName,
    method: options.MethodName = "auto",
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    gap: options.Gap = 0.0,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    start: options.Start = None,
    no_bound: options.NoBound = False,
    settings: options.Set = None,
    load: options.Load = None,
    out: options.PlanOut = None,
    as_json: options.Json = False,
) -> None:
    """A checked plan, a lower bound and the gap between them."""
    options.prepare_methods(load)
    day = solving.read(instance, settings=options.changes(settings))
    paths = result_paths(day, out)
    with progress():
        result = solving.solve(
            day,
            method,
            time_limit=time_limit,
            iterations=iterations,
            gap=gap,
            seed=seed,
            threads=threads,
            start=start,
            bound=not no_bound,
        )
    with kept_on_failure(result):
        output_result(day, result, paths, as_json)


@app.command()
def bound(
    instance: options.InstanceName,
    method: options.MethodName = "auto",
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    settings: options.Set = None,
    load: options.Load = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """A lower bound alone."""
    path, changes = document_path(out, "bound.json"), options.changes(settings)
    options.prepare_methods(load)
    with progress():
        result = solving.bound(
            instance, method, time_limit=time_limit, seed=seed, threads=threads, settings=changes
        )
    output_document(result, describe_result(result), path, as_json)


@app.command()
def check(
    instance: options.InstanceName,
    plan: options.PlanName,
    settings: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Every rule that a plan breaks, by stop, and its cost."""
    path = document_path(out, "check.json")
    day = solving.read(instance, settings=options.changes(settings))
    verdict = solving.check(day, plan)
    output_document(verdict, describe_verdict(verdict, day.problem), path, as_json)
    raise typer.Exit(1 if verdict.violations else 0)


@app.command()
def write(
    instance: options.InstanceName,
    plan: options.PlanName,
    out: Annotated[Path, typer.Option("--out", metavar="PATH", help=options.PLAN_FILES)],
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """The report and drivers' sheets of a stored or edited plan."""
    day = solving.read(instance, settings=options.changes(settings))
    paths = result_paths(day, out)
    output_result(day, checked_result(day, plan), paths, as_json)


for command in (export, init, replay, validate, study):
    app.command()(command)


@app.command()
def generate(
    problem: options.ProblemName,
    out: Annotated[Path, typer.Option("--out", metavar="FOLDER", help="Where to write it.")],
    seed: options.Seed = 0,
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """A random instance in the paper's style."""
    solving.generate(problem, out, seed=seed, settings=options.changes(settings))
    made = {"problem": problem, "seed": seed, "folder": str(out)}
    show(json.dumps(made) if as_json else f"Wrote a {problem} instance to {out}")


@app.command()
def methods(load: options.Load = None, as_json: options.Json = False) -> None:
    """What can solve or bound each problem."""
    options.prepare_methods(load)
    if as_json:
        listing = {
            name: [{"name": m.name, "kind": m.role, "summary": m.summary} for m in problem.methods]
            for name, problem in PROBLEMS.items()
        }
        show(json.dumps(listing, indent=2))
        return
    for name, problem in PROBLEMS.items():
        rows = [(f"  {m.name}", m.role, m.summary) for m in problem.methods]
        auto = ("  auto", "default", "picks what serves the instance best")
        show(f"{name}: {problem.objective}\n{aligned([auto, *rows])}\n")


def run() -> int:
    """Run the command in `sys.argv`, and return its exit status."""
    atexit.register(gc.freeze)  # spares the half second that collecting numba at exit takes
    log = logging.getLogger("paratransit")
    log.handlers, log.propagate = [MessageHandler()], False
    log.setLevel(logging.INFO)
    try:
        with guarded_streams(), interrupts.handled():
            status = _run_command()
            interrupts.finishing = lambda: True
            if error := answer_error():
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
    except (ImportError, RuntimeError, SystemError):
        if interrupts.received:  # extension modules turn a KeyboardInterrupt into these
            return INTERRUPTED
        raise
    return 0


def main() -> None:
    sys.exit(run())
