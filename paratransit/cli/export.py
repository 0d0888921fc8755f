"""The `export` command."""

import json
from pathlib import Path
from typing import Annotated

import typer

from paratransit.api import solving
from paratransit.api.modelling import formulation_for
from paratransit.cli import options
from paratransit.cli.terminal import show
from paratransit.instances.errors import InputError
from paratransit.running.runner import packed


def export(
    instance: options.InstanceName,
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="An .lp or .mps file.")],
    method: options.MethodName = "auto",
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """A Pyomo model as .lp or .mps."""
    from paratransit.models.writing import write_model

    if out.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"--out {out}: the name gives the format. End it with .lp or .mps.")
    read = packed(solving.read(instance, settings=options.changes(settings)))
    options.prepare_methods()
    chosen = formulation_for(read, method)
    model = chosen.load().FORMULATION.build(read)
    write_model(model, out)
    size = {"variables": model.nvariables(), "constraints": model.nconstraints()}
    counts = f"{size['variables']:,} variables and {size['constraints']:,} constraints"
    made = {"problem": read.problem, "method": chosen.name, "file": str(out), **size}
    show(json.dumps(made) if as_json else f"Wrote the {chosen.name} model to {out}: {counts}")
