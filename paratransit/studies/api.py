"""`paratransit.study`. What it needs is imported when it is called."""

import os
from pathlib import Path

from paratransit.studies.result import Study

__all__ = ["Study", "study"]

AnyPath = str | os.PathLike[str]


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

    Ctrl-C, SIGTERM and SIGHUP end it early, and keep the runs that have ended.

    Args:
        path: A TOML file or `example:NAME`; or a study's folder, whose tables are written again.
        out: The folder. The default is NAME-results, beside the file.
        scheduler: The address of a Dask scheduler. The default is to run on this machine.
        workers: The most runs at a time. The default fills the cores.
        data: The folder that `{data}` stands for. The default is `PARATRANSIT_DATA`.
        retry: Whether to repeat the runs that gave no result.

    Returns:
        The state of the folder. A run that fails raises nothing, and has its status in `runs`.

    Raises:
        InputError: The study file or an instance is wrong; `out` holds other files of the same
            names; or the cluster is unreachable, is of another version, or is lost.
    """
    from paratransit.studies.execution import run_study

    folder = None if out is None else Path(out).expanduser()
    return run_study(os.fspath(path), folder, scheduler, workers, data, retry)[0]
