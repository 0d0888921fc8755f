"""The tables that every study gets."""

from collections import Counter
from collections.abc import Iterator

from paratransit.studies.file import Column, Layout
from paratransit.studies.output.figures import Figure
from paratransit.studies.output.layouts import build_table
from paratransit.studies.output.pairs import differences, half_width
from paratransit.studies.output.rows import (
    FAILURES,
    NOT_RUN,
    RENAMED,
    STATUSES,
    Row,
    bound_runs,
    exclusion_text,
    grouped,
    solve_runs,
)
from paratransit.studies.output.table import NOTHING, Cell, Table, aggregate_runs, gap_notes

MAX_FAILURES = 50


def standard_tables(rows: list[Row], swept: list[str], conflicts: list[str]) -> list[Table]:
    """The summary comes first."""
    tables = [_summary(rows, conflicts)]
    if plans := solve_runs(rows):
        tables.append(_by_case("Plans by case: % above the yardstick", plans, "above", "against"))
        layout = Layout(title="Objective by case", columns=[Column(figure="objective")])
        tables.append(build_table(layout, plans))
        tables += _by_setting(plans, swept, "objective", "above")
        tables += _paired(plans, "objective")
    if bounds := bound_runs(rows):
        figure = "bound_share" if any(row["bound_share"] is not None for row in bounds) else "bound"
        tables.append(_by_case("Bounds by case", bounds, figure, "bound_against"))
        tables += _by_setting(bounds, swept, figure)
        tables += _paired(bounds, "bound")
    return [*tables, *_failures(rows)]


def _summary(rows: list[Row], conflicts: list[str]) -> Table:
    statuses = [status for status in STATUSES if any(row["status"] == status for row in rows)]
    shown = {"above": "Above, %", "bound_share": "Bound, %", "seconds": "Seconds"}
    shown = {name: title for name, title in shown.items() if any(r[name] is not None for r in rows)}
    body = []
    for name, runs in grouped(rows, "variant").items():
        counts = Counter(row["status"] for row in runs)
        means = (aggregate_runs(Figure(figure), runs) for figure in shown)
        cells = (cell.text(2) if cell.used else NOTHING for cell in means)
        body.append([name, str(len(runs)), *(str(counts[status]) for status in statuses), *cells])
    notes = ["Runs by how they ended, and means over them.", *gap_notes(shown, rows), *conflicts]
    if overran := sum(bool(row["overran"]) for row in rows):
        notes.append(f"Runs that did not stop at their time limit: {overran}.")
    for name in ("version", "processor"):
        if len(kinds := {row[name] for row in rows if row[name]}) > 1:
            notes.append(f"The runs differ in {name}: {', '.join(sorted(kinds))}.")
    header = ["Method", "Runs", *map(str.capitalize, statuses), *shown.values()]
    return Table("Summary", header, body, notes)


def _by_case(title: str, rows: list[Row], figure: str, against: str) -> Table:
    first, *others = grouped(rows, "variant")
    column = Column(figure=figure, digits=2, title=None if others else first)
    table = build_table(Layout(title=title, columns=[column], total="mean"), rows)
    if figure != "bound":
        table.header.insert(1, "Against")
        for line, runs in zip(table.body, [*grouped(rows, "case").values(), None], strict=True):
            kinds = dict.fromkeys(row[against] for row in runs or () if row[against])
            line.insert(1, ", ".join(kinds) or (NOTHING if runs else ""))
    return table


def _by_setting(rows: list[Row], swept: list[str], *figures: str) -> Iterator[Table]:
    titles = {"objective": "Objective", "above": "Above, %", "bound_share": "Bound, %"}
    columns = [Column(figure=name, title=titles.get(name), digits=2) for name in figures]
    for key in (RENAMED.get(key, key) for key in swept):
        if having := [row for row in rows if row.get(key) is not None]:
            yield build_table(Layout(title=f"Means by {key}", rows=[key], columns=columns), having)


def _paired(rows: list[Row], figure: str) -> list[Table]:
    if not (found := differences(rows, figure)):
        return []
    body = []
    for pair in found:
        values, unit = pair.values, "%" if pair.percent else "absolute"
        mean, width = pair.mean if values else None, half_width(values)
        ends = (None, None) if width is None else (pair.mean - width, pair.mean + width)
        figures = (Cell(value).text(2) for value in (mean, *ends))
        counts = [sum(v < 0 for v in values), values.count(0), sum(v > 0 for v in values)]
        body.append([pair.first, pair.second, *figures, unit, *map(str, [*counts, pair.left_out])])
    header = "A, B, A − B, From, To, Unit, A lower, Equal, B lower, Left out".split(", ")
    note = (
        f"The mean difference and its 95% interval by Student's t, paired by {found[0].unit}, "
        f"in % of B. A pair is left out if any of its runs {exclusion_text(rows)}."
    )
    return [Table(f"Paired differences in the {figure}", header, body, [note])]


def _failures(rows: list[Row]) -> list[Table]:
    failed = (row for row in rows if row["status"] in FAILURES and row["status"] != NOT_RUN)
    groups = grouped(failed, lambda row: (row["variant"], row["status"], row["message"] or ""))
    body = [
        [name, status, str(len(runs)), runs[0]["case"], " ".join(message.split())[:200]]
        for (name, status, message), runs in list(groups.items())[:MAX_FAILURES]
    ]
    notes = ["runs.csv has the rest."] if len(groups) > MAX_FAILURES else []
    header = ["Method", "Status", "Runs", "First case", "Message"]
    return [Table("Runs with no result", header, body, notes)] if body else []
