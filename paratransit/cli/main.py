"""The commands. Exit status: 0 an answer, 1 a fault found, 2 bad input, 3 a solver's error."""

import atexit
import gc
import io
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
from paratransit.cli.output import deliver, deliver_result, destination, destinations
from paratransit.cli.progress import Messages, progress_bar
from paratransit.cli.replay import replay
from paratransit.cli.study import study
from paratransit.cli.summary import aligned, describe_result, describe_verdict
from paratransit.cli.validate import validate
from paratransit.instances.errors import InputError
from paratransit.plans.result import SolverError
from paratransit.problems.registry import PROBLEMS
from paratransit.reports.api import checked_result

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

        print(f"paratransit {metadata.version('paratransit')}")
        raise typer.Exit


@app.callback()
def before_any_command(
    _version: Annotated[
        bool, typer.Option("--version", callback=print_version, help="Show the release and exit.")
    ] = False,
) -> None:
    """Holds the options that belong to no command."""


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
    with options.working(load), progress_bar():
        day = solving.read(instance, settings=options.changes(settings))
        paths = destinations(day, out)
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
    deliver_result(day, result, paths, as_json)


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
    path, changes = destination(out, "bound.json"), options.changes(settings)
    with options.working(load), progress_bar():
        result = solving.bound(
            instance, method, time_limit=time_limit, seed=seed, threads=threads, settings=changes
        )
    deliver(result, describe_result(result), path, as_json)


@app.command()
def check(
    instance: options.InstanceName,
    plan: options.PlanName,
    settings: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Every rule that a plan breaks, by stop, and its cost."""
    path = destination(out, "check.json")
    day = solving.read(instance, settings=options.changes(settings))
    verdict = solving.check(day, plan)
    deliver(verdict, describe_verdict(verdict, day.problem), path, as_json)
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
    paths = destinations(day, out)
    deliver_result(day, checked_result(day, plan), paths, as_json)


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
    print(json.dumps(made) if as_json else f"Wrote a {problem} instance to {out}")


@app.command()
def methods(load: options.Load = None, as_json: options.Json = False) -> None:
    """What can solve or bound each problem."""
    with options.working(load):
        problems = dict(PROBLEMS)
    if as_json:
        listing = {
            name: [{"name": m.name, "kind": m.role, "summary": m.summary} for m in problem.methods]
            for name, problem in problems.items()
        }
        print(json.dumps(listing, indent=2))
        return
    for name, problem in problems.items():
        rows = [(f"  {m.name}", m.role, m.summary) for m in problem.methods]
        auto = ("  auto", "default", "picks what serves the instance best")
        print(f"{name}: {problem.objective}\n{aligned([auto, *rows])}\n")


def main() -> None:
    atexit.register(gc.freeze)  # spares the half second that collecting numba at exit takes
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    log = logging.getLogger("paratransit")
    log.handlers, log.propagate = [Messages()], False
    log.setLevel(logging.INFO)
    try:
        app(prog_name="paratransit")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except SolverError as error:
        print(f"Error: {error} This is a fault in the method or its solver.", file=sys.stderr)
        sys.exit(3)
