"""Runs a study: lists its runs, makes those that the folder lacks, and writes the outputs."""

import logging
import os
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import write_files
from paratransit.plans.document import Document
from paratransit.running.arguments import whole
from paratransit.running.signals import termination_as_interrupt
from paratransit.studies.enumeration import RunEnumerator
from paratransit.studies.file import (
    DEFAULT_DATA,
    StudyPaths,
    as_list,
    locate,
    read_design,
    with_values,
)
from paratransit.studies.folder import FORMAT, OUTPUTS, Entry, Folder, Index, Record, Run
from paratransit.studies.output.formats import as_csv, as_latex, as_markdown
from paratransit.studies.output.layouts import build_table, check_layouts
from paratransit.studies.output.page import page
from paratransit.studies.output.rows import NOT_RUN, build_rows
from paratransit.studies.output.standard import standard_tables
from paratransit.studies.output.table import Table
from paratransit.studies.plugins import loaded
from paratransit.studies.running.payloads import Payloads

log = logging.getLogger(__name__)

AnyPath = str | os.PathLike[str]


class Study(Document, frozen=True, kw_only=True):
    """The state of a study's folder. `to_json` gives it as `study --json` prints it.

    Attributes:
        format: The version of the folder's format.
        title: The study's title.
        folder: The folder that holds its runs, tables and page.
        finished: Whether every run has been made, however it ended.
        counts: The number of runs, by status.
        runs: The rows of runs.csv, by column. `pandas.DataFrame` takes them as they are.
    """

    format: int
    title: str
    folder: str
    finished: bool
    counts: dict[str, int]
    runs: list[dict[str, Any]]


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
            names; or the cluster is unreachable, has a version that cannot be used, or is lost.
    """
    folder = None if out is None else Path(out).expanduser()
    return run_study(os.fspath(path), folder, scheduler, workers, data, retry)[0]


def run_study(
    source: str,
    out: Path | None,
    scheduler: str | None,
    workers: int | None,
    data: AnyPath | None,
    retry: bool,
    methods: Sequence[Path] = (),
) -> tuple[Study, list[Table]]:
    """See `study`. `methods` are more plug-in files. Also returns the summary and own tables."""
    path = locate(source)
    if path.is_dir():
        if out or scheduler or workers or retry:
            raise InputError(f"{path} is a folder, so nothing is run. Name the study's TOML file.")
        return _write_outputs(Folder(path), Folder(path).index())
    at_once = None if workers is None else whole("workers", workers, 1)
    beside = Path() if source.startswith("example:") else path.parent
    folder = Folder(out or beside / f"{path.stem}-results")
    folder.refuse_foreign()
    data = data or os.environ.get("PARATRANSIT_DATA") or DEFAULT_DATA
    design, paths = read_design(path), StudyPaths(path, Path(data).expanduser().resolve())
    with termination_as_interrupt(), tempfile.TemporaryFile() as file:
        with loaded([*map(paths.path, as_list(design.plugins)), *methods]) as plugins:
            index = RunEnumerator(design, paths, plugins, payloads := Payloads(file)).index()
        check_layouts(index, str(path))
        try:
            _make_runs(folder, index, payloads, scheduler, at_once, retry)
        except KeyboardInterrupt:
            log.warning("Interrupted. What has ended is kept: run the study again to go on.")
        except InputError:
            if folder.begun:
                _write_outputs(folder, index)
            raise
    folder.begin(index)
    return _write_outputs(folder, index)


def _make_runs(
    folder: Folder,
    index: Index,
    payloads: Payloads,
    scheduler: str | None,
    at_once: int | None,
    retry: bool,
) -> None:
    distinct = {entry.key: entry for entry in reversed(index.runs)}
    due = [e for e in reversed(distinct.values()) if _is_due(e, folder.record(e.key), retry)]
    done = len(distinct) - len(due)
    if not due:
        return
    from paratransit.studies.running.cluster import connected
    from paratransit.studies.running.run_queue import RunQueue

    def store(entry: Entry, run: Run, result: bytes | None) -> None:
        nonlocal done
        folder.store(entry.key, run, result)
        done += 1
        name = f"{entry.case}, {with_values(entry.label, entry.variant)}, seed {entry.spec.seed}"
        text = f"{run.outcome}. {run.message}" if run.message else f"{run.wall_seconds:.1f} s"
        level = logging.INFO if run.outcome == "done" else logging.WARNING
        log.log(level, "%d of %d: %s: %s", done, len(distinct), name, text)

    # Seed by seed, so that a study that is stopped has compared its methods evenly.
    due.sort(key=lambda entry: (entry.spec.limits.threads, entry.spec.seed))
    with connected(scheduler) as client:
        run_queue = RunQueue(client, payloads, due, at_once)
        with run_queue.with_workers(wait=scheduler is not None):
            folder.begin(index)
            log.info("%d of %d runs to make, in %s", len(due), len(distinct), folder.path)
            run_queue.run(store)


def _is_due(entry: Entry, record: Record | None, retry: bool) -> bool:
    if record is None or record.run.outcome == "done":
        return record is None
    spec = record.run.spec
    return retry or spec is None or spec.limits != entry.spec.limits


def _write_outputs(folder: Folder, index: Index) -> tuple[Study, list[Table]]:
    records = [folder.record(entry.key) for entry in index.runs]
    rows, conflicts = build_rows(index.runs, records)
    for conflict in conflicts:
        log.warning("%s", conflict)
    summary, *others = standard_tables(rows, index.swept, conflicts)
    own = [summary, *(build_table(layout, rows) for layout in index.tables)]
    tables = [*own, *others]
    texts = as_csv(rows), as_markdown(index.title, tables), as_latex(index.title, tables)
    outputs = zip(OUTPUTS, (*texts, page(index.title, own, others, rows)), strict=True)
    write_files({folder.path / name: text for name, text in outputs})
    counts = Counter(row["status"] for row in rows)
    study = Study(
        format=FORMAT,
        title=index.title,
        folder=str(folder.path),
        finished=NOT_RUN not in counts,
        counts=dict(counts),
        runs=[dict(row) for row in rows],
    )
    return study, own
