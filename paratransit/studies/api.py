"""`paratransit.study`. What it needs is imported when it is called."""

import os
from pathlib import Path
from typing import Any

from paratransit.plans.document import Document

AnyPath = str | os.PathLike[str]


class Study(Document, frozen=True, kw_only=True):
    """What a study's folder holds."""

    format: int
    title: str
    folder: str
    finished: bool
    """Whether every run has been made, however it ended."""
    counts: dict[str, int]
    """The runs, by status."""
    runs: list[dict[str, Any]]
    """The rows of runs.csv."""


def study(
    path: AnyPath,
    out: AnyPath | None = None,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    data: AnyPath | None = None,
    retry: bool = False,
) -> Study:
    """Make the runs of a study that the folder `out` lacks, and write its tables and page there.

    `path` is a TOML file or `example:NAME`; or a study's folder, whose tables are written again.
    `workers` is the most runs at a time. `retry` makes again those that gave no result.
    Ctrl-C keeps the runs that have ended.
    """
    from paratransit.studies.conduct import conduct

    folder = None if out is None else Path(out).expanduser()
    return conduct(os.fspath(path), folder, scheduler, workers, data, retry)[0]
