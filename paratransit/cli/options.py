"""The arguments and options that commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from paratransit.api.extension import load_methods
from paratransit.cli.terminal import reserve_stdout
from paratransit.instances.errors import InputError

InstanceName = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="A folder, a workbook, a trip sheet, a benchmark file, or example:NAME.",
    ),
]
PlanName = Annotated[
    Path, Argument(metavar="PLAN", help="A result or a bare plan as JSON, or the drivers' sheets.")
]
ProblemName = Annotated[str, Argument(metavar="PROBLEM", help="See `paratransit methods`.")]
MethodName = Annotated[str, Option("--method", metavar="NAME", help="See `paratransit methods`.")]
TimeLimit = Annotated[
    float | None,
    Option("--time-limit", metavar="SECONDS", help="For search and bound together. Usually 10."),
]
Iterations = Annotated[
    int | None,
    Option("--iterations", metavar="N", help="For each thread. Without a time limit, runs repeat."),
]
Gap = Annotated[float, Option("--gap", metavar="FRACTION", help="Stop once proven this close.")]
Seed = Annotated[int, Option("--seed", metavar="N", help="For the random choices.")]
Threads = Annotated[int | None, Option("--threads", metavar="N", help="Default: all cores.")]
Start = Annotated[Path | None, Option("--start", metavar="PLAN", help="A plan to improve on.")]
NoBound = Annotated[bool, Option("--no-bound", help="Give all the time to the search.")]
Set = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Any setting. May be repeated.")
]
Out = Annotated[Path | None, Option("--out", metavar="PATH", help="A folder, or a .json file.")]
PLAN_FILES = "A folder for all the files, or one .json, .html, .xlsx or .geojson file."
PlanOut = Annotated[Path | None, Option("--out", metavar="PATH", help=PLAN_FILES)]
Load = Annotated[
    list[Path] | None,
    Option("--load", metavar="FILE", help="Your own methods, in Python. May be repeated."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document, and nothing else.")]


def parse_settings(pairs: list[str] | None) -> dict[str, str]:
    """The settings that the KEY=VALUE words of --set give."""
    settings = {}
    for pair in pairs or []:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--set {pair}: there is no value. Write --set KEY=VALUE.")
        settings[key.strip()] = value.strip().strip("\"'")
    return settings


def prepare_methods(load: list[Path] | None = None) -> None:
    """Load the user's methods, and keep what any method or solver prints out of the answer."""
    reserve_stdout()
    for file in load or []:
        load_methods(file)
