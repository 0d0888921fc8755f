"""The tables that a study file lays out, with a paper's printed figures beside ours."""

from collections.abc import Iterator
from contextlib import suppress
from operator import getitem

from paratransit.instances.errors import InputError, suggest
from paratransit.instances.settings.overrides import flatten
from paratransit.studies.file import Column, Layout, Values, as_list, value_text, with_values
from paratransit.studies.folder import Index
from paratransit.studies.output.comparison import percent_above
from paratransit.studies.output.figures import Figure
from paratransit.studies.output.pairs import paired
from paratransit.studies.output.rows import FAILURES, RENAMED, Row, grouped
from paratransit.studies.output.table import Cell, Table, aggregate, aggregate_runs, gap_notes
from paratransit.studies.references import csv_rows, same_value

Groups = dict[tuple[str, ...], list[Row]]


def build_table(layout: Layout, everything: list[Row]) -> Table:
    rows = _matching(everything, layout.where)
    groups = _lines(rows, layout.rows)
    header = [key.split(".")[-1].replace("_", " ").capitalize() for key in layout.rows]
    body = [list(key) for key in groups]
    if layout.total:
        body.append([{"mean": "Mean", "sum": "Total"}[layout.total]] + [""] * (len(header) - 1))
    names: list[str] = []
    notes = [layout.note] if layout.note else []
    for column in layout.columns:
        for title, cells in _column_cells(layout, column, rows, groups):
            header.append(title)
            digits = _digits(column, cells)
            for line, cell in zip(body, cells, strict=False):
                line.append(cell.text(digits))
            if layout.total:
                finer = layout.total == "mean" and column.digits is None
                body[-1].append(_total(cells, layout.total).text(digits or int(finer)))
        names += Figure(column.figure).names if column.figure else []
        notes += _column_notes(column)
    done = [row for row in rows if row["status"] not in FAILURES]
    if absent := [name for name in names if done and not any(name in row for row in done)]:
        notes.append(f"No run has {absent[0]}. {suggest(absent[0], done[0])}")
    notes += gap_notes(names, rows)
    return Table(layout.title, header, body, list(dict.fromkeys(notes)), bool(layout.total))


def check_layouts(index: Index, file: str) -> None:
    """Raise InputError for a fault in a table's layout, before any run is made."""
    rows = [Row(entry, None) for entry in index.runs]
    for number, layout in enumerate(index.tables, start=1):
        try:
            _check(layout, rows)
        except InputError as error:
            raise InputError(f"{file}, tables {number}: {error}") from None


def _check(layout: Layout, rows: list[Row]) -> None:
    known = {key for row in rows for key in row}
    labels = {row[key] for row in rows for key in ("method", "variant")}
    printed = {key for _, line in csv_rows(layout.printed, "printed") for key in line}
    filters = list(flatten(layout.where))
    names = [*layout.rows, layout.across]
    for column in layout.columns:
        if (column.figure is None) == (column.printed is None):
            raise InputError("give each column either a figure or the name of a printed one.")
        for name in (column.printed, *layout.rows) if column.printed else ():
            if name not in printed:
                raise InputError(f"printed has no column {name}. Add it to the first line.")
        for label in filter(None, (column.method, *as_list(column.versus))):
            if label not in labels:
                raise InputError(f"the study has no method {label!r}. {suggest(label, labels)}")
        names += Figure(column.figure).names if column.figure else []
        filters += flatten(column.where)
    for name in (*names, *(key for key, _ in filters)):
        if name not in known and not name.startswith(("terms.", "details.")):
            raise InputError(f"runs have no column {name}. {suggest(name, known)}")
    for key, value in filters:
        settled = key != "status" and any(row.get(key) is not None for row in rows)
        if settled and not _matching(rows, {key: value}):
            raise InputError(f"no run has {key} = {value!r}. Correct the table's where.")


def _lines(rows: list[Row], keys: list[str]) -> Groups:
    """The runs of each line of a table. Each key's values keep the study's order."""
    groups = grouped(rows, lambda row: tuple(value_text(row.get(key)) for key in keys))
    columns = zip(*groups, strict=True)
    ranks = [{value: k for k, value in enumerate(dict.fromkeys(values))} for values in columns]
    return dict(sorted(groups.items(), key=lambda item: list(map(getitem, ranks, item[0]))))


def _matching(rows: list[Row], where: Values) -> list[Row]:
    wanted = [(key, as_list(values)) for key, values in flatten(where)]
    return [r for r in rows if all(any(same_value(r.get(k), v) for v in vs) for k, vs in wanted)]


def _of_method(rows: list[Row], label: str | None) -> list[Row]:
    return [row for row in rows if label in (None, row["method"], row["variant"])]


def _column_cells(
    layout: Layout, column: Column, rows: list[Row], groups: Groups
) -> Iterator[tuple[str, list[Cell]]]:
    """The title and cells of a column, or of one for each method that it selects."""
    if column.figure is None:
        yield column.title or str(column.printed), list(_printed(layout, column, groups))
        return

    def heading(row: Row) -> str:
        if layout.across != "variant":
            return "" if layout.across in layout.rows else value_text(row.get(layout.across))
        swept = {k: v for k, v in row.entry.variant.items() if RENAMED.get(k, k) not in layout.rows}
        method = "" if "method" in layout.rows else row["method"]
        return "" if "variant" in layout.rows else with_values(method, swept)

    def chosen(group: list[Row]) -> list[Row]:
        others = [row for label in as_list(column.versus) for row in _of_method(group, label)]
        compared = set(map(id, others))
        ours = _of_method(_matching(group, column.where), column.method)
        return [row for row in ours if id(row) not in compared]

    headings = list(grouped(chosen(rows), heading)) or [""]
    title = column.title or (column.figure if len(headings) < 2 or len(layout.columns) > 1 else "")
    for name in headings:
        cells = [
            _cell(column, [row for row in chosen(group) if heading(row) == name], group)
            for group in groups.values()
        ]
        yield ", ".join(filter(None, [title, name if len(headings) > 1 else ""])), cells


def _cell(column: Column, ours: list[Row], group: list[Row]) -> Cell:
    figure = Figure(str(column.figure))
    if not column.versus:
        return aggregate_runs(figure, ours, column.statistic, column.interval)
    others = _matching(group, column.where)
    pairs = paired(figure, ours, [_of_method(others, label) for label in as_list(column.versus)])
    shares = [share for pair in pairs if pair and (share := percent_above(*pair)) is not None]
    return aggregate(shares, column.statistic, len(shares), len(pairs), column.interval)


def _printed(layout: Layout, column: Column, groups: Groups) -> Iterator[Cell]:
    lines = [line for _, line in csv_rows(layout.printed, "printed")]
    for key in groups:
        fitting = (x for x in lines if all(map(same_value, (x[name] for name in layout.rows), key)))
        value: str | float | None = next(fitting, {}).get(str(column.printed)) or None
        with suppress(ValueError, TypeError):
            value = int(str(value)) if str(value).lstrip("-").isdecimal() else float(str(value))
        yield Cell(value)


def _digits(column: Column, cells: list[Cell]) -> int:
    """The decimal places to show. A paper's figure keeps its own."""
    if column.digits is not None:
        return column.digits
    numbers = [cell.value for cell in cells if isinstance(cell.value, float) and cell.value % 1]
    if column.printed and numbers:
        return min(max(len(f"{number:.10g}".partition(".")[2]) for number in numbers), 3)
    return 2 if numbers else 0


def _total(cells: list[Cell], statistic: str) -> Cell:
    numbers = [cell for cell in cells if isinstance(cell.value, int | float)]
    if not numbers:
        return Cell("")
    counts = sum(cell.used for cell in numbers), sum(cell.of for cell in cells)
    return aggregate([cell.value for cell in numbers], statistic, *counts)


def _column_notes(column: Column) -> list[str]:
    notes = ["± gives a 95% interval."] if column.interval else []
    if compared := as_list(column.versus):
        base = compared[0] if len(compared) == 1 else f"the least of {', '.join(compared)}"
        notes.append(f"{column.title or column.figure}: in % above {base}, case by case.")
    return notes
