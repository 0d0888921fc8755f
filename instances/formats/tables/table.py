"""A table with named columns, from a grid as a person saved it."""

import logging
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from paratransit.instances.errors import Faults, InputError
from paratransit.instances.formats.tables.conventions import apply_conventions
from paratransit.instances.formats.tables.coordinate_pairs import split_pairs
from paratransit.instances.formats.tables.headers import HeaderMatcher, positional_name, underscored
from paratransit.instances.formats.tables.layout import header_and_body
from paratransit.instances.formats.tables.row import EMPTY, Row, Style
from paratransit.instances.formats.tables.values import Grid, shown, spreadsheet_error

log = logging.getLogger(__name__)

T = TypeVar("T")

_REMARKS = re.compile(
    "name|note|comment|remark|purpose|phone|address|^(client|customer|passenger|rider)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Table:
    """Rows whose cells are keyed by our column names."""

    where: str
    style: Style
    rows: list[Row]
    unused: tuple[str, ...]
    """The headers of the other columns that hold anything."""
    matcher: HeaderMatcher
    faults: Faults

    @property
    def columns(self) -> frozenset[str]:
        return frozenset(self.style.headers)

    def require(self, *columns: str) -> None:
        if missing := [column for column in columns if column not in self.columns]:
            several = len(missing) > 1
            raise InputError(
                f"{self.where}: the column{'s' * several} {', '.join(missing)} "
                f"{'are' if several else 'is'} missing. Add {'them' if several else 'it'}."
                + self.header_remedy(missing[0])
            )

    def header_remedy(self, column: str) -> str:
        """The remedy for a column that may be there under a header that we do not know."""
        if not self.unused:
            return ""
        return (
            f" Or, if one of {', '.join(self.unused[:40])} is meant, write "
            f"{self.matcher.setting(column, 'its header')} in the settings."
        )

    def each(self, read: Callable[[Row], T], rows: Iterable[Row] | None = None) -> list[T]:
        """Apply `read` to each row. Rows with faults are skipped, and their faults collected."""
        found, faults = [], self.faults
        for row in self.rows if rows is None else rows:
            before, row.faults = faults.count, faults
            try:
                value = read(row)
            except InputError as fault:
                faults.add(fault)
            except (ValueError, ArithmeticError):
                if faults.count == before:  # else it comes of a bad cell's NaN
                    raise
            else:
                if faults.count == before:
                    found.append(value)
            row.faults = None
        return found

    def memoised(self, read: Callable[[Row], T], columns: Iterable[str]) -> Callable[[Row], T]:
        """`read`, cached on the cells of `columns`, which must be all that it looks at."""
        present = [column for column in columns if column in self.style.headers]
        known: dict[tuple[object, ...], T] = {}

        def lookup(row: Row) -> T:
            if (key := (row.midnight, *map(row.cells.get, present))) in known:
                return known[key]
            before, value = self.faults.count, read(row)
            if self.faults.count == before:  # a fault must be named in each of its rows
                known[key] = value
            return value

        return lookup

    def each_with_id(self, read: Callable[[str, Row], T]) -> list[T]:
        """As `each`, with the rows' ids. Without an id column they are numbered from 1."""
        if "id" not in self.columns:
            return self.each(lambda row: read(str(row.number_in_table), row))
        lines: dict[str, int | None] = {}

        def with_id(row: Row) -> T:
            if not (id := row.text("id")):
                row.refuse("id", EMPTY)
            elif id[0] == "#" and (error := spreadsheet_error(id)):
                row.refuse("id", error)
            elif lines.setdefault(id, row.line) != row.line:
                row.refuse(
                    "id",
                    f"{shown(id)} is also the id of row {lines[id]}. Change one of them, or have "
                    f"the rows numbered: {self.matcher.setting('id', '')}.",
                )
            return read(id, row)

        return self.each(with_id)

    def log_columns(self) -> None:
        """Log which header was taken for which column, and warn of unused columns."""
        pairs = self.style.headers.items()
        if taken := [f"{h} as {name}" for name, h in pairs if underscored(h) != name]:
            log.info("%s: took %s.", self.where, ", ".join(taken))
        if unused := [header for header in self.unused if not _REMARKS.search(header)]:
            log.warning(
                "%s: planning does not use the column(s) %s.", self.where, ", ".join(unused)
            )


def to_table(grid: Grid, matcher: HeaderMatcher, limit: int, faults: Faults | None = None) -> Table:
    """Parse a grid of at most `limit` rows. Ambiguous headers are added to its `faults`."""
    faults = faults or Faults()
    headers, body = header_and_body(grid, matcher, limit, faults)
    headers = [" ".join(header.split()) for header in headers]
    split_pairs(headers, body, matcher)
    positions, ambiguities = matcher.match(grid.where, headers, lambda at: [c[at] for _, c in body])
    for ambiguity in ambiguities:
        faults.add(ambiguity)
    ours = sorted(positions.items(), key=lambda pair: pair[1])
    others = [
        (header or positional_name(at), at)
        for at, header in enumerate(headers)
        if at not in positions.values() and any(cells[at] for _, cells in body)
    ]
    style = Style({name: headers[at] for name, at in ours}, from_sheet=not grid.separator)
    rows = [
        Row(
            grid.where,
            line,
            {name: cells[at] for name, at in ours},
            tuple([(header, cells[at]) for header, at in others if cells[at]]),
            style,
            number,
        )
        for number, (line, cells) in enumerate(body, start=1)
    ]
    apply_conventions(grid.where, rows, style, grid.separator, faults)
    return Table(grid.where, style, rows, tuple(h for h, _ in others), matcher, faults)
