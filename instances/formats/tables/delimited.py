"""CSV, with any common separator."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import read_text
from paratransit.instances.formats.tables.values import Grid, Record
from paratransit.instances.limits import MAX_LINES, refuse_past

SEPARATORS = "\t;|,"
"""In a tie the first wins: commas also stand in names and decimals."""

_LONGEST_LINE = 1_000_000
_SAMPLE = 60
_DECLARED = re.compile(r'"?sep=(.)"?[,;]*\n', re.IGNORECASE)
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|head|meta|table|style)", re.IGNORECASE)
_NUMBER_OR_TIME = re.compile(r"\s*[+-]?\d[\d.,:/]*(\s*[ap]m)?\s*", re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'(?<![^\n,;\t|])(?:="([\w-]+)"|"=""([\w-]+)""")')
"""Exports write ="007" so that Excel keeps the zeros."""


def read_delimited(path: Path, limit: int | None = None) -> Grid:
    """The cells of a text table. One of more than `limit` rows is refused before parsing."""
    text = read_text(path)
    if _MARKUP.match(text):
        raise InputError(
            f"{path}: this is a web page or XML, whatever its name says. "
            "Open it in a spreadsheet program, and save it as .xlsx or CSV."
        )
    refuse_past(MAX_LINES, count := text.count("\n"), "lines", str(path))
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
    separator = declared[1] if declared else _separator(path, text)
    if limit is not None and count > limit:
        filled = filter(re.compile(rf'[^\s"{re.escape(separator)}]').search, _lines(path, text))
        whole = (line for line in filled if not line.count('"') % 2)  # no part of a longer cell
        if next(itertools.islice(whole, limit + 1, None), None):
            refuse_past(limit, max(count - text.endswith("\n"), limit + 1), "rows", str(path))
    if '="' in text:
        text = _KEPT_AS_TEXT.sub(lambda found: found[1] or found[2], text)
    return Grid(str(path), _records(path, text, separator), separator, not text.endswith("\n"))


def _lines(path: Path, text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        if end - start > _LONGEST_LINE:
            raise InputError(
                f"{path}: a line is longer than the limit of {_LONGEST_LINE:,} characters. "
                "Check that the file is a table."
            )
        yield text[start:end]
        start = end


def _separator(path: Path, text: str) -> str:
    """The separator that splits the most sample lines into equally many cells."""
    sample = list(itertools.islice(filter(str.strip, _lines(path, text)), _SAMPLE))
    bare = [re.sub(r'"[^"\n]*"', "", line) for line in sample]

    def regularity(separator: str) -> int:
        widths = Counter(line.count(separator) for line in bare)
        return max((width * lines**2 for width, lines in widths.items()), default=0)

    best = max(SEPARATORS, key=regularity)
    return best if regularity(best) else ","


def _records(path: Path, text: str, separator: str) -> Iterator[Record]:
    reader = csv.reader(_lines(path, text), delimiter=separator, skipinitialspace=True)
    number, lines_read, quotes_checked = 0, 0, False
    try:
        for number, cells in enumerate(reader, start=1):
            if reader.line_num > lines_read + 1:
                if not quotes_checked:
                    quotes_checked = True
                    _check_quotes(path, text, separator)
                if _holds_rows(cells, separator):
                    raise InputError(
                        f"{path}, row {number}: a quotation mark opens a cell that runs from line "
                        f"{lines_read + 1} to line {reader.line_num}, and what it holds looks like "
                        "rows of the table. Remove the stray marks (ditto or inch marks, perhaps), "
                        "or, if it is one cell, its line breaks."
                    )
            lines_read = reader.line_num
            if any(cells) and any(trimmed := list(map(str.strip, cells))):
                yield number, trimmed
    except csv.Error as error:
        raise InputError(f"{path}, row {number + 1}: {error}. Check the quotation marks.") from None


def _holds_rows(cells: list[str], separator: str) -> bool:
    """Whether a multi-line cell is really rows, merged into one record by two stray quotes.

    Such a cell holds about as many separators and numbers as the rest of its record, or more.
    A multi-line note or address holds far fewer numbers that stand alone between separators.
    """
    others = [cell for cell in cells if cell and "\n" not in cell]
    expected = _count_numbers(others)
    for cell in cells:
        separators = cell.count(separator)
        if "\n" in cell and separators >= max(2, len(others) - 1):
            numbers = _count_numbers(cell.replace("\n", separator).split(separator))
            if expected:
                if 2 * numbers > expected:
                    return True
            elif numbers > 2 or (len(others) > 1 and separators >= len(cells) - 1):
                return True
    return False


def _count_numbers(cells: list[str]) -> int:
    return sum(bool(_NUMBER_OR_TIME.fullmatch(cell)) for cell in cells)


def _check_quotes(path: Path, text: str, separator: str) -> None:
    """Refuse a quoted cell that is never closed, which would take in the rest of the file."""
    tidy = re.sub(rf'" +(?={re.escape(separator)}|\n)', '"', text)
    reader = csv.reader(_lines(path, tidy), delimiter=separator, skipinitialspace=True, strict=True)
    rows = 0
    try:
        for _ in reader:
            rows += 1
    except csv.Error:
        raise InputError(
            f"{path}, row {rows + 1}: a quotation mark opens a cell and does not close it. "
            "Close it, or remove it."
        ) from None
