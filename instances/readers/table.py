"""Tables with named columns, whose cells know their place and so can explain their faults."""

import csv
import difflib
import io
import logging
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from paratransit.instances.clock import parse_clock
from paratransit.instances.errors import InputError
from paratransit.instances.files import read_text
from paratransit.instances.limits import MAX_NUMBER, refuse_past

log = logging.getLogger(__name__)

SEPARATORS = ",;\t|"
_TITLE_ROWS = 20
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum):?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def parse_number(text: str, decimal_comma: bool = False) -> float:
    """Raises ValueError with the remedy. `decimal_comma` settles what 1,234 means."""
    text = text.replace("−", "-")
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"{text!r} is not a number. Write digits alone, as in 12.5.")
    if _GROUPED.fullmatch(text) and not decimal_comma:
        whole, decimal = text.replace(",", ""), text.replace(",", ".")
        raise ValueError(f"{text!r} can be read in two ways. Write {whole} or {decimal}.")
    value = float(text.replace(",", "."))
    if abs(value) > MAX_NUMBER:
        raise ValueError(f"{text} is too large. Keep numbers within {MAX_NUMBER:,.0f}.")
    return value


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    cells: dict[str, str]
    notes: tuple[tuple[str, str], ...]
    decimal_comma: bool

    def fault(self, column: str, message: str) -> InputError:
        return InputError(f"{self.path}, row {self.line}, column {column}: {message}")

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def required(self, column: str) -> str:
        if not self.text(column):
            raise self.fault(column, "the cell is empty. Fill it in.")
        return self.text(column)

    def number(self, column: str) -> float:
        text = self.required(column)
        try:
            return parse_number(text, self.decimal_comma)
        except ValueError as error:
            raise self.fault(column, str(error)) from None

    def amount(self, column: str, default: float) -> float:
        """A number that is not negative."""
        if not self.text(column):
            return default
        if (value := self.number(column)) < 0:
            raise self.fault(column, f"{self.text(column)} is negative. Write 0 or more.")
        return value

    def count(self, column: str, default: int) -> int:
        value = self.amount(column, default)
        if value != int(value):
            raise self.fault(column, f"{self.text(column)} is a fraction. Write a whole number.")
        return int(value)

    def time(self, column: str, default: float) -> float:
        text = self.text(column)
        if (minutes := parse_clock(text)) is not None:
            return minutes
        if re.fullmatch(r"0\d{3}|0\d[.,]\d\d", text):
            raise self.fault(column, f"{text} looks like a time without its colon. Write HH:MM.")
        if text and not _NUMBER.fullmatch(text):
            raise self.fault(
                column, f"{text!r} is not a time. Write HH:MM, or minutes after midnight."
            )
        return self.amount(column, default)


@dataclass(frozen=True)
class Table:
    path: Path
    columns: frozenset[str]
    rows: list[Row]

    def require(self, *columns: str) -> None:
        for column in columns:
            if column not in self.columns:
                raise InputError(f"{self.path}: the column {column} is missing. Add it.")


def read_table(path: Path, known: Collection[str], limit: int) -> Table:
    """Read a table with some of the `known` columns, and at most `limit` rows."""
    text = read_text(path)
    separator, header_line = _find_header(path, text, known)
    lines = (found for found in records(path, text, separator) if found[0] >= header_line)
    headers = next(lines)[1]
    names = _column_names(path, headers, known)
    rows = []
    for line, cells in lines:
        if _TOTAL.fullmatch(label := next(filter(None, cells))):
            log.warning("%s, row %d begins with %r, and is left out.", path, line, label)
            continue
        if any(cells[len(names) :]) or (len(cells) < len(names) and _is_cut(text, line)):
            raise InputError(
                f"{path}, row {line}: there are {len(cells)} cells under {len(names)} headers. "
                f"Check that the row is whole, and put quotation marks round any {separator!r}."
            )
        columns = list(zip(names, headers, cells, strict=False))
        used = {name: cell for name, _, cell in columns if name in known}
        notes = tuple(
            (header, cell) for name, header, cell in columns if cell and name not in known
        )
        rows.append(Row(path, line, used, notes, decimal_comma=separator == ";"))
        if len(rows) > limit:
            refuse_past(limit, len(rows) + sum(1 for _ in lines), "rows", str(path))
    return Table(path, frozenset(names) & frozenset(known), rows)


def records(path: Path, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold anything, with their line numbers and trimmed cells."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            trimmed = [cell.strip().strip("\u200b\ufeff") for cell in cells]
            if any("\n" in cell and separator in cell for cell in cells) and text.count('"') % 2:
                raise csv.Error("a quotation mark is never closed")
            if any(trimmed):
                yield reader.line_num, trimmed
    except csv.Error as error:
        raise InputError(
            f"{path}, by row {reader.line_num}: {error}. Check the quotation marks."
        ) from None


def _is_cut(text: str, line: int) -> bool:
    """A short row is taken to end in blanks, unless the file breaks off in it."""
    return not text.endswith("\n") and line == text.count("\n") + 1


def _normal(header: str) -> str:
    return re.sub(r"[\s_-]+", "_", header.strip(' \t"\xa0').lower())


def _find_header(path: Path, text: str, known: Collection[str]) -> tuple[str, int]:
    """The separator and the line that give the most known columns."""
    most, found = 0, ("", 0)
    for number, line in enumerate(text.split("\n", _TITLE_ROWS)[:_TITLE_ROWS], start=1):
        for separator in SEPARATORS:
            hits = sum(_normal(cell) in known for cell in line.split(separator))
            if hits > most:
                most, found = hits, (separator, number)
    if not most:
        raise InputError(f"{path}: there is no header row. Name the columns: {', '.join(known)}.")
    return found


def _column_names(path: Path, headers: list[str], known: Collection[str]) -> list[str]:
    names = [_normal(header) for header in headers]
    absent = [name for name in known if name not in names]
    for header, name in zip(headers, names, strict=True):
        if name in known and names.count(name) > 1:
            raise InputError(f"{path}: there are two columns named {name}. Keep one.")
        if name not in known and (close := difflib.get_close_matches(name, absent, 1, 0.88)):
            raise InputError(
                f"{path}, column {header}: this is not a column that we read. "
                f"Rename it {close[0]} if that is meant, or else to something less like it."
            )
    return names
