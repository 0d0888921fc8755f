"""The `study` command."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from paratransit.cli import options
from paratransit.cli.interrupts import INTERRUPTED
from paratransit.cli.terminal import show, show_json, show_message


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
    from paratransit.studies.execution import run_study
    from paratransit.studies.folder import OUTPUTS
    from paratransit.studies.output.formats import as_text

    options.prepare_methods()  # a study loads the files itself, to send them to its workers
    made, tables = run_study(source, out, scheduler, workers, data, retry, load or [])
    if as_json:
        show_json(made.to_json())
    else:
        show("\n\n".join(map(as_text, tables)))
    show_message(f"Wrote {', '.join(OUTPUTS)} in {made.folder}")
    raise typer.Exit(0 if made.finished or Path(source).is_dir() else INTERRUPTED)
