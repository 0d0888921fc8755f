"""The `validate` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from paratransit.cli import options
from paratransit.cli.interrupts import INTERRUPTED, interrupts
from paratransit.cli.summary import aligned
from paratransit.cli.terminal import show_answer
from paratransit.validation import run
from paratransit.validation.findings import Record, Validation

_HEADER = "Method,Kind,Runs,Refused,Faults,At optimum,Missed,Mean gap,Worst gap,Mean time"
_LEGEND = (
    "Gaps are to the optimum by brute force. Missed: no full plan, or no bound, where there is one."
)


def validate(
    problem: Annotated[
        str,
        Argument(metavar="PROBLEM", help="See `paratransit methods`. Or a saved case's folder."),
    ],
    method: Annotated[
        list[str] | None, Option("--method", metavar="NAME", help="May be repeated. Default: all.")
    ] = None,
    cases: Annotated[int | None, Option("--cases", metavar="N", help="How many to draw.")] = None,
    time_limit: Annotated[
        float | None,
        Option("--time-limit", metavar="SECONDS", help="Draw no case after this. Default: 50."),
    ] = None,
    iterations: Annotated[
        int, Option("--iterations", metavar="N", help="For each heuristic, on each case.")
    ] = run.ITERATIONS,
    seed: options.Seed = 0,
    settings: options.Set = None,
    threads: Annotated[
        int | None, Option("--threads", metavar="N", help="At most. Tiny cases take one.")
    ] = None,
    load: options.Load = None,
    out: Annotated[
        Path, Option("--out", metavar="FOLDER", help="Where failing cases are saved.")
    ] = Path("faults"),
    as_json: options.Json = False,
) -> None:
    """Models, heuristics and bounds against each other on small cases."""
    options.prepare_methods(load)
    found = run.validate(
        problem,
        method,
        cases=cases,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        settings=options.parse_settings(settings),
        out=out,
    )
    interrupts.finishing = lambda: True
    show_answer(found, describe(found), as_json)
    if not found.passed:
        raise Exit(1 if found.faults else 2 if found.cases else INTERRUPTED)


def describe(found: Validation) -> str:
    drawn = f"{found.cases:,} case(s) of {found.problem} from seed {found.seed}"
    lines = [f"{drawn}, {found.infeasible:,} with no full plan, in {found.seconds:.0f} s", ""]
    lines += [aligned([_HEADER.split(","), *map(_row, found.methods)]), _LEGEND, ""]
    for fault in found.faults:
        lines.append(f"Fault in {fault.method}, on case {fault.case}: {fault.message}")
        if fault.folder:
            lines.append(f"  The case is in {fault.folder}, with the command that repeats it.")
    if untried := [entry.method for entry in found.methods if not entry.runs]:
        lines.append(f"Not validated, having run on no case: {', '.join(untried)}.")
    if silent := [m.method for m in found.methods if m.runs and not m.validated and not m.faults]:
        lines.append(
            f"Not validated, as no answer was compared with an optimum: {', '.join(silent)}."
        )
    return "\n".join([*lines, "No fault found."] if found.passed else lines)


def _row(entry: Record) -> list[str]:
    counts = (entry.runs, entry.refused, entry.faults, f"{entry.at_optimum} of {entry.compared}")
    gaps = ("" if gap is None else f"{gap:.2%}" for gap in (entry.mean_gap, entry.worst_gap))
    seconds = "" if entry.mean_seconds is None else f"{entry.mean_seconds:.3f} s"
    return [entry.method, entry.kind, *map(str, counts), str(entry.missed), *gaps, seconds]
