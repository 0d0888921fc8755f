"""The commands that list methods, export a model and run a study."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from paratransit.api import solving
from paratransit.api.modelling import formulation_for
from paratransit.cli import options
from paratransit.cli.interrupts import INTERRUPTED, interrupts
from paratransit.cli.summary import aligned
from paratransit.cli.terminal import show, show_answer, show_message
from paratransit.instances.errors import InputError
from paratransit.problems.registry import PROBLEMS
from paratransit.running.runner import packed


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


def export(
    instance: options.InstanceName,
    out: Annotated[Path, Option("--out", metavar="FILE", help="An .lp or .mps file.")],
    method: options.MethodName = "auto",
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """A Pyomo model as .lp or .mps."""
    from paratransit.models.writing import write_model

    if out.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"--out {out}: the name gives the format. End it with .lp or .mps.")
    day = packed(solving.read(instance, settings=options.parse_settings(settings)))
    options.prepare_methods()
    chosen = formulation_for(day, method)
    model = chosen.load().FORMULATION.build(day)
    write_model(model, out)
    size = {"variables": model.nvariables(), "constraints": model.nconstraints()}
    counts = f"{size['variables']:,} variables and {size['constraints']:,} constraints"
    made = {"problem": day.problem, "method": chosen.name, "file": str(out), **size}
    show_answer(made, f"Wrote the {chosen.name} model to {out}: {counts}", as_json)


def study(
    source: Annotated[
        str, Argument(metavar="STUDY", help="A TOML file, example:NAME, or a study's folder.")
    ],
    out: Annotated[
        Path | None, Option("--out", metavar="FOLDER", help="Default: NAME-results.")
    ] = None,
    scheduler: Annotated[
        str | None, Option("--scheduler", metavar="ADDRESS", help="Of Dask. Default: this machine.")
    ] = None,
    workers: Annotated[
        int | None,
        Option("--workers", metavar="N", help="Runs at a time. Default: fill the cores."),
    ] = None,
    data: Annotated[
        Path | None, Option("--data", metavar="FOLDER", help="What {data} stands for.")
    ] = None,
    retry: Annotated[bool, Option("--retry", help="Make again the runs with no result.")] = False,
    load: options.Load = None,
    as_json: options.Json = False,
) -> None:
    """Instances × methods × seeds, with tables and plots."""
    from paratransit.studies.api import run_study
    from paratransit.studies.folder import OUTPUTS
    from paratransit.studies.output.formats import as_text

    options.prepare_methods()  # a study loads the files itself, to send them to its workers
    made, tables = run_study(source, out, scheduler, workers, data, retry, load or [])
    interrupts.finishing = lambda: True
    show_answer(made, "\n\n".join(map(as_text, tables)), as_json)
    show_message(f"Wrote {', '.join(OUTPUTS)} in {made.folder}")
    raise Exit(0 if made.finished or Path(source).is_dir() else INTERRUPTED)
