"""The commands that write a new instance's files."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from paratransit.api import solving
from paratransit.cli import options
from paratransit.cli.terminal import show_answer
from paratransit.instances.formats.init.start import Initialised, initialise


def init(
    path: Annotated[
        Path, Argument(metavar="PATH", help="Your trip sheet, or else a new folder or .xlsx.")
    ],
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Tables to fill in, or those that your trip sheet lacks.

    It overwrites nothing. For another problem than darp, add --set problem=NAME.
    """
    made = initialise(path.expanduser(), options.parse_settings(settings))
    files = [str(file) for file in made.files]
    document = {"problem": made.problem, "instance": str(made.instance), "files": files}
    lines = [f"Wrote {file}" for file in files] + [f"\n{_next_step(made)} Then run:"]
    lines.append(f"  paratransit solve {shlex.quote(str(made.instance))} --out plan")
    show_answer(document, "\n".join(lines), as_json)


def generate(
    problem: options.ProblemName,
    out: Annotated[Path, Option("--out", metavar="FOLDER", help="Where to write it.")],
    seed: options.Seed = 0,
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """A random instance in the paper's style."""
    solving.generate(problem, out, seed=seed, settings=options.parse_settings(settings))
    made = {"problem": problem, "seed": seed, "folder": str(out)}
    show_answer(made, f"Wrote an instance of {problem} to {out}", as_json)


def _next_step(made: Initialised) -> str:
    if made.samples:
        return "The rows are made up. Put in your own trips and fleet, and check the settings."
    steps = {
        "facilities": "Fill in where each facility is, and its times.",
        "vehicles": "The fleet is a first guess: put in your own.",
        "settings": "Check the settings.",
    }
    written = {file.stem for file in made.files}
    return " ".join(step for name, step in steps.items() if name in written)
