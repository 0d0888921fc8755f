"""Runs a study: lists its runs, makes those that the folder lacks, and writes the outputs."""

import logging
import os
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import write_files
from paratransit.running.arguments import whole
from paratransit.running.signals import termination_as_interrupt
from paratransit.studies.enumeration import RunEnumerator
from paratransit.studies.file import DEFAULT_DATA, StudyPaths, listed, locate, named, read_design
from paratransit.studies.folder import FORMAT, OUTPUTS, Entry, Folder, Index, Record, Run
from paratransit.studies.output.formats import as_csv, as_latex, as_markdown
from paratransit.studies.output.layouts import check_layouts, laid_out
from paratransit.studies.output.page import page
from paratransit.studies.output.rows import NOT_RUN, build_rows
from paratransit.studies.output.standard import standard_tables
from paratransit.studies.output.table import Table
from paratransit.studies.plugins import loaded
from paratransit.studies.result import Study
from paratransit.studies.running.payloads import Payloads

log = logging.getLogger(__name__)


def run_study(
    source: str,
    out: Path | None,
    scheduler: str | None,
    workers: int | None,
    data: str | os.PathLike[str] | None,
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
    data_folder = (
        Path(data or os.environ.get("PARATRANSIT_DATA") or DEFAULT_DATA).expanduser().resolve()
    )
    design, paths = read_design(path), StudyPaths(path, data_folder)
    with termination_as_interrupt(), tempfile.TemporaryFile() as file:
        with loaded([*map(paths.path, listed(design.plugins)), *methods]) as plugins:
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
        name = f"{entry.case}, {named(entry.label, entry.variant)}, seed {entry.order.seed}"
        text = f"{run.outcome}. {run.message}" if run.message else f"{run.wall_seconds:.1f} s"
        level = logging.INFO if run.outcome == "done" else logging.WARNING
        log.log(level, "%d of %d: %s: %s", done, len(distinct), name, text)

    # Seed by seed, so that a study that is stopped has compared its methods evenly.
    due.sort(key=lambda entry: (entry.order.limits.threads, entry.order.seed))
    with (
        connected(scheduler) as client,
        RunQueue(client, payloads, due, at_once).with_workers(
            wait=scheduler is not None
        ) as run_queue,
    ):
        folder.begin(index)
        log.info("%d of %d runs to make, in %s", len(due), len(distinct), folder.path)
        run_queue.run(store)


def _is_due(entry: Entry, record: Record | None, retry: bool) -> bool:
    if record is None or record.run.outcome == "done":
        return record is None
    order = record.run.order
    return retry or order is None or order.limits != entry.order.limits


def _write_outputs(folder: Folder, index: Index) -> tuple[Study, list[Table]]:
    records = [folder.record(entry.key) for entry in index.runs]
    rows, conflicts = build_rows(index.runs, records)
    for conflict in conflicts:
        log.warning("%s", conflict)
    summary, *others = standard_tables(rows, index.swept, conflicts)
    own = [summary, *(laid_out(layout, rows) for layout in index.tables)]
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
