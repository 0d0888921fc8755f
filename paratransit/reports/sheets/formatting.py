"""Worksheets laid out for printing, in which text is never taken for a formula or a number."""

import io
import re
import textwrap
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from paratransit.plans.formats.sheet_layout import OWN_SHEETS, legible

LONGEST_NAME = 31
LONGEST_CELL = 32_767
"""Excel's limits, which it counts in UTF-16."""
PORTRAIT_WIDTH = 100
LINE, PADDING, TALLEST = 13, 5, 409
"""Of a row, in points."""
HEADER_ROW = 3
"""Counted from 0: a title, a line about it and an empty row come first."""

_FORBIDDEN_IN_NAME = re.compile(r"[\[\]:*?/\\\s]")
_FONT = {"font_name": "Arial", "font_size": 10}
_CELL = {"valign": "vcenter", "text_wrap": True, "border": 1, "border_color": "#C8CBCF"}
_KINDS: dict[str, dict[str, Any]] = {
    "text": _CELL | {"quote_prefix": True},
    "id": _CELL | {"num_format": "@"},
    "time": _CELL | {"num_format": "[hh]:mm", "bold": True, "align": "left"},
    "count": _CELL | {"num_format": "#,##0", "align": "center"},
    "typed": {"num_format": "@"},
    "title": {"bold": True, "font_size": 18, "quote_prefix": True},
    "line": {"font_color": "#404850", "quote_prefix": True},
    "paragraph": {"valign": "top", "text_wrap": True},
    "header": {"bold": True, "text_wrap": True, "bottom": 2},
}
_EMPHASES: dict[str, dict[str, Any]] = {
    "": {},
    "shaded": {"bg_color": "#EDF1F3"},
    "quiet": {"italic": True},
    "bold": {"bold": True},
    "centred": {"align": "center"},
}

Cell = str | float | None


class Column(NamedTuple):
    header: str
    width: float
    kind: str = "text"


class PrintableWorkbook:
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        options = {"in_memory": True, "default_format_properties": _FONT}
        self._book = Workbook(self._buffer, options)
        self._taken = {name.lower() for name in (*OWN_SHEETS, "History")}
        self.formats = {
            (kind, emphasis): self._book.add_format(a | b)
            for kind, a in _KINDS.items()
            for emphasis, b in _EMPHASES.items()
        }

    def free_name(self, wanted: str) -> str:
        """The nearest sheet name that Excel allows, unique in any letter case."""
        base, number = _FORBIDDEN_IN_NAME.sub(" ", legible(wanted)).strip("' ") or "Vehicle", 1
        name = _cut(base, LONGEST_NAME).rstrip("' ")
        while name.lower() in self._taken:
            number += 1
            name = _cut(base, LONGEST_NAME - len(f" ({number})")) + f" ({number})"
        self._taken.add(name.lower())
        return name

    def add(self, name: str) -> "Sheet":
        return Sheet(self._book.add_worksheet(name), self.formats)

    def close(self) -> bytes:
        self._book.close()
        return self._buffer.getvalue()


class Sheet:
    """No cell of a table is merged, since that would keep a planner from moving or sorting rows."""

    def __init__(self, page: Any, formats: dict[tuple[str, str], Any]) -> None:
        self.page, self._formats, self.row = page, formats, 0
        self._columns: Sequence[Column] = ()
        self.printed: int | None = None
        """How many columns are printed, if not all."""

    def begin(self, title: str, line: str, columns: Sequence[Column]) -> None:
        page, self._columns = self.page, columns
        for k, column in enumerate(columns):
            # An id that is typed into a new row keeps its leading zeros.
            plain = self._formats["typed", ""] if column.kind == "id" else None
            page.set_column(k, k, column.width, plain)
        self.text(0, 0, title, "title")
        self.text(1, 0, line, "line")
        page.set_row(0, 27)
        self.row = HEADER_ROW
        if sum(column.width for column in columns) > PORTRAIT_WIDTH:
            page.set_landscape()
        page.fit_to_pages(1, 0)
        page.set_margins(0.45, 0.45, 0.5, 0.7)
        page.set_footer("&L&A&RPage &P")
        page.set_start_page(1)
        page.hide_gridlines(2)

    def headers(self) -> None:
        self._fit((column.header, column.width) for column in self._columns)
        for k, column in enumerate(self._columns):
            self.text(self.row, k, column.header, "header", "centred" * (column.kind == "count"))
        if self.row == HEADER_ROW:
            self.page.freeze_panes(HEADER_ROW + 1, 0)
            self.page.repeat_rows(0, HEADER_ROW)
        else:
            self.page.repeat_rows(self.row)
        self.row += 1

    def append(self, cells: Sequence[Cell], emphasis: str = "") -> None:
        texts = zip(cells[: self.printed], self._columns, strict=False)
        self._fit((cell, column.width) for cell, column in texts if isinstance(cell, str))
        for k, (column, cell) in enumerate(zip_longest(self._columns, cells)):
            style = self._formats[column.kind, emphasis]
            if cell is None or cell == "":
                self.page.write_blank(self.row, k, None, style)
            elif isinstance(cell, str):
                self.text(self.row, k, cell, column.kind, emphasis)
            else:
                value = round(cell) / 1440 if column.kind == "time" else cell
                self.page.write_number(self.row, k, value, style)
        self.row += 1

    def paragraph(self, heading: str, text: str) -> None:
        """A heading in the first column, and wrapped text across the others."""
        width = sum(column.width for column in self._columns[1:])
        self.text(self.row, 0, heading, "paragraph", "bold")
        self.page.merge_range(self.row, 1, self.row, len(self._columns) - 1, "")
        self.text(self.row, 1, text, "paragraph")
        self._fit([(text, width)])
        self.row += 1

    def text(self, row: int, column: int, text: str, kind: str, emphasis: str = "") -> None:
        text, style = _cut(legible(text), LONGEST_CELL), self._formats[kind, emphasis]
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for XML
            self.page.write_rich_string(row, column, text[0], text[1], text[2:], style)
        else:
            self.page.write_string(row, column, text, style)

    def _fit(self, texts: Iterable[tuple[str, float]]) -> None:
        """Fit the row's height to its wrapped text, which not every spreadsheet does itself."""
        lines = max((_lines(text, int(width)) for text, width in texts), default=1)
        self.page.set_row(self.row, min(LINE * lines + PADDING, TALLEST))


def _lines(text: str, width: int) -> int:
    """How many lines `text` wraps to. `width` is in digits, and capitals are wider."""
    width = int(width * (0.8 if text.isupper() else 1.1))
    if len(text) <= width and "\n" not in text:
        return 1
    return sum(len(textwrap.wrap(line, width)) or 1 for line in text[:2000].split("\n"))


def _cut(text: str, units: int) -> str:
    if 2 * len(text) <= units:
        return text
    return text.encode("utf-16-le")[: 2 * units].decode("utf-16-le", errors="ignore")
