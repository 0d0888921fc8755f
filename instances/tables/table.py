"""A grid's header row is found, and its other rows get named cells."""

import itertools
import logging
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from paratransit.instances.errors import InputError
from paratransit.instances.limits import refuse_past
from paratransit.instances.tables.faults import Faults
from paratransit.instances.tables.grid import Grid
from paratransit.instances.tables.row import Row

log = logging.getLogger(__name__)

T = TypeVar("T")
Columns = Mapping[str, str]

_TOTAL = re.compile(r"(grand |sub)?(totals?|sum):?", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    where: str
    columns: frozenset[str]
    rows: list[Row]
    faults: Faults

    def require(self, *columns: str) -> None:
        for column in columns:
            if column not in self.columns:
                raise InputError(f"{self.where}: the column {column} is missing. Add it.")

    def each(self, read: Callable[[Row], T], rows: Iterable[Row] | None = None) -> list[T]:
        """What `read` makes of each sound row. The faults of the others are collected."""
        found = []
        for row in self.rows if rows is None else rows:
            before, row.faults = len(self.faults), self.faults
            try:
                value = read(row)
            except InputError as fault:
                self.faults.add(fault)
            except (ValueError, ArithmeticError):
                if len(self.faults) == before:  # else it comes of a bad cell's NaN
                    raise
            else:
                if len(self.faults) == before:
                    found.append(value)
            row.faults = None
        return found

    def identified(self, read: Callable[[str, Row], T]) -> list[T]:
        """As `each`, with the rows' ids. Without an id column they are numbered from 1."""
        lines: dict[str, int | None] = {}
        numbers = itertools.count(1)

        def with_id(row: Row) -> T:
            id = row.text("id") if "id" in self.columns else str(next(numbers))
            if not id:
                row.refuse("id", "the cell is empty. Fill it in.")
            elif lines.setdefault(id, row.line) != row.line:
                row.refuse("id", f"{id!r} is also the id of row {lines[id]}. Change one of them.")
            return read(id, row)

        return self.each(with_id)


def to_table(grid: Grid, known: Columns, limit: int, faults: Faults | None = None) -> Table:
    records = iter(grid.records)
    head = list(itertools.islice(records, 20))
    hits = [sum(_normal(cell) in known for cell in cells) for _, cells in head]
    if not any(hits):
        raise InputError(
            f"{grid.where}: there is no header row. Name the columns: {', '.join(known)}."
        )
    at = hits.index(max(hits))
    headers = head[at][1]
    names = [_normal(header) for header in headers]
    rows = []
    for line, cells in itertools.chain(head[at + 1 :], records):
        if _TOTAL.fullmatch(next(filter(None, cells))):
            continue
        if any(cells[len(names) :]):
            raise InputError(
                f"{grid.where}, row {line}: there are {len(cells)} cells under {len(names)} headers"
            )
        columns = list(zip(names, headers, cells, strict=False))
        used = {name: cell for name, _, cell in columns if name in known}
        notes = tuple((h, cell) for name, h, cell in columns if cell and name not in known)
        rows.append(Row(grid.where, line, used, notes, grid.decimal_comma))
        refuse_past(limit, len(rows), "rows", grid.where)
    return Table(
        grid.where,
        frozenset(names) & frozenset(known),
        rows,
        faults or Faults() if faults is None else faults,
    )


def _normal(header: str) -> str:
    return re.sub(r"[\s_-]+", "_", header.strip(' \t"\xa0').lower())
