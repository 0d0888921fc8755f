"""The `init` command."""

import json
import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

from paratransit.cli import options
from paratransit.cli.terminal import show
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
    made = initialise(path.expanduser(), options.changes(settings))
    files = [str(file) for file in made.files]
    if as_json:
        document = {"problem": made.problem, "instance": str(made.instance), "files": files}
        show(json.dumps(document))
        return
    show("\n".join(f"Wrote {file}" for file in files))
    show(f"\n{_next_step(made)} Then run:")
    show(f"  paratransit solve {shlex.quote(str(made.instance))} --out plan")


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
