"""The commands that make, bound and check plans. Each writes its files, and then prints."""

import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from paratransit.api import solving
from paratransit.cli import options
from paratransit.cli.interrupts import interrupts
from paratransit.cli.progress import progress
from paratransit.cli.summary import describe_result, describe_verdict
from paratransit.cli.terminal import show_answer, show_message
from paratransit.dispatch.replay import replay as replay_day
from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import write_text
from paratransit.plans.document import Document
from paratransit.plans.result import Result
from paratransit.reports.api import checked_result
from paratransit.reports.outputs import RESULT, output_paths, result_paths, write_result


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
    day = solving.read(instance, settings=options.parse_settings(settings))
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
    _output_result(day, result, paths, as_json, rescue=True)


def replay(
    instance: options.InstanceName,
    method: options.MethodName = "auto",
    time_limit: Annotated[
        float | None,
        Option("--time-limit", metavar="SECONDS", help="For the day and its bound. Default: none."),
    ] = None,
    iterations: Annotated[
        int | None, Option("--iterations", metavar="N", help="Of improvement after each call.")
    ] = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    no_bound: options.NoBound = False,
    settings: options.Set = None,
    out: options.PlanOut = None,
    as_json: options.Json = False,
) -> None:
    """A day of calls, answered one by one."""
    options.prepare_methods()
    day = solving.read(instance, settings=options.parse_settings(settings))
    paths = result_paths(day, out)
    with progress():
        result = replay_day(
            day,
            method,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            bound=not no_bound,
        )
    _output_result(day, result, paths, as_json, rescue=True)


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
    path, changes = _document_path(out, "bound.json"), options.parse_settings(settings)
    options.prepare_methods(load)
    with progress():
        result = solving.bound(
            instance, method, time_limit=time_limit, seed=seed, threads=threads, settings=changes
        )
    _output_document(result, describe_result(result), path, as_json)


def check(
    instance: options.InstanceName,
    plan: options.PlanName,
    settings: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Every rule that a plan breaks, by stop, and its cost."""
    path = _document_path(out, "check.json")
    day = solving.read(instance, settings=options.parse_settings(settings))
    verdict = solving.check(day, plan)
    _output_document(verdict, describe_verdict(verdict, day.problem), path, as_json)
    raise Exit(1 if verdict.violations else 0)


def write(
    instance: options.InstanceName,
    plan: options.PlanName,
    out: Annotated[Path, Option("--out", metavar="PATH", help=options.PLAN_FILES)],
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """The report and drivers' sheets of a stored or edited plan."""
    day = solving.read(instance, settings=options.parse_settings(settings))
    paths = result_paths(day, out)
    _output_result(day, checked_result(day, plan), paths, as_json)


def _document_path(out: Path | None, name: str) -> Path | None:
    """The file that --out means, for a command whose answer is one JSON document."""
    return None if out is None else output_paths(out, (name,))[0]


def _output_document(document: Document, summary: str, path: Path | None, as_json: bool) -> None:
    interrupts.finishing = lambda: True
    try:
        if path is not None:
            write_text(path, document.to_json() + "\n")
            show_message(f"Wrote {path}")
    finally:
        show_answer(document, summary, as_json)


def _output_result(
    instance: Any, result: Result, paths: list[Path], as_json: bool, rescue: bool = False
) -> None:
    """With `rescue`, a result whose files cannot be written is saved in a temporary folder."""
    interrupts.finishing = lambda: True
    try:
        write_result(instance, result, paths)
        for path in paths:
            show_message(f"Wrote {path}")
    except BaseException:
        if rescue:
            with suppress(OSError, InputError):
                path = Path(tempfile.mkdtemp(prefix="paratransit-"), RESULT)
                write_text(path, result.to_json() + "\n")
                show_message(f"The result is kept in {path}. `paratransit write` makes its files.")
        raise
    finally:
        show_answer(result, describe_result(result), as_json)
