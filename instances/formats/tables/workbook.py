"""Workbooks: .xlsx, .xls and .ods, known by their content."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import first_bytes, plain
from paratransit.instances.formats.tables import ods, xlsx
from paratransit.instances.formats.tables.grid import Grid, Record
from paratransit.instances.limits import MAX_FILE_BYTES, MAX_PARTS, refuse_past

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAY = 86_400
_DAY_ZEROS = {1900: datetime.datetime(1899, 12, 31), 1904: datetime.datetime(1904, 1, 1)}
"""A time of 24:00 or more comes as a date, counted from where the workbook's calendar starts."""
_ODS_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")

Merged = tuple[tuple[int, int], tuple[int, int]]
Sheet = tuple[list[list[Any]], list[Merged]]
"""Values from the cell A1 on, and the first and last (row, column) of each merged range."""


def is_workbook(path: Path) -> bool:
    """By content, since exports are often text under the name .xls."""
    return first_bytes(path, 4) in (_ZIP, _COMPOUND)


class Workbook:
    """`sheets` names all its sheets, of which some may be `hidden`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        compound = first_bytes(path, 4) == _COMPOUND
        refuse_past(MAX_FILE_BYTES, path.stat().st_size, "bytes", str(path))
        with self._explained():
            if compound:
                from paratransit.instances.formats.tables.xls import OldBook

                self._book: Any = OldBook(path)
            else:
                self._book = _ZippedBook(path)
        self.sheets: list[str] = list(self._book.visible)
        self.hidden_rows: int = self._book.hidden_rows
        self.hidden = {sheet for sheet, visible in self._book.visible.items() if not visible}

    def grid(self, sheet: str) -> Grid:
        return Grid(f"{self.path}, sheet {sheet}", self._records(sheet))

    def _records(self, sheet: str) -> Iterator[Record]:
        with self._explained():
            rows, merged = self._book.sheet(sheet)
        for (top, left), (bottom, right) in merged:
            if left == right:  # one value for several rows
                for row in rows[top + 1 : bottom + 1]:
                    row[left : left + 1] = rows[top][left : left + 1]
        for number, row in enumerate(rows, start=1):
            if row.count("") < len(row) and any(cells := list(map(_text, row))):
                yield number, cells

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (InputError, ImportError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a damaged file raises anything, a Rust panic included
            raise InputError(
                f"{self.path}: this cannot be read as a workbook ({error}). Open it in a "
                "spreadsheet program, and save it again as .xlsx with no password."
            ) from None


class _ZippedBook:
    """Calamine reads a copy in memory, which is within the limits and has been mended."""

    def __init__(self, path: Path) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        parts = _unpacked(path)
        self.hidden_rows = (ods if "content.xml" in parts else xlsx).mend(parts, str(path))
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            while parts:
                archive.writestr(*parts.popitem())
        copy.seek(0)
        self._book = CalamineWorkbook.from_filelike(copy)
        self.visible = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def sheet(self, name: str) -> Sheet:
        sheet = self._book.get_sheet_by_name(name)
        return sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or []


def _unpacked(path: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        refuse_past(MAX_PARTS, len(members), "parts", str(path))
        size = sum(member.file_size for member in members)
        refuse_past(MAX_FILE_BYTES, size, "bytes, once unpacked,", str(path))
        if "xl/workbook.bin" in archive.namelist():
            raise InputError(f"{path}: .xlsb workbooks are not read. Save it as .xlsx.")
        # With no size given, read() would unpack a part that understates its own to the end.
        return {m.filename: archive.open(m).read(m.file_size + 1) for m in members}


def _text(value: Any) -> str:
    """As it would be typed."""
    if type(value) is float:
        if value.is_integer():
            return f"{value:.0f}"
        # Some programs store 84.115 as 84.11499999999999.
        text = repr(value)
        return short if len(text) > 16 and len(short := f"{value:.15g}") < 14 else text
    if type(value) is str:
        if value.startswith("PT") and (found := _ODS_DURATION.fullmatch(value)):
            return _clock(3600 * int(found[1]) + 60 * int(found[2]) + float(found[3]))
        return plain(value).strip()
    return _other_text(value)


@lru_cache(maxsize=4096, typed=True)
def _other_text(value: Any) -> str:
    if isinstance(value, datetime.time):
        return _clock(
            3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6
        )
    if isinstance(value, datetime.timedelta):
        return _clock(value.total_seconds())
    if isinstance(value, datetime.date):
        return _moment(value)
    return str(value).upper()


def _moment(value: datetime.date) -> str:
    midnight = datetime.datetime(value.year, value.month, value.day)
    moment = value if isinstance(value, datetime.datetime) else midnight
    if value.year in _DAY_ZEROS:
        seconds = (moment - _DAY_ZEROS[value.year]).total_seconds()
        if 0 <= seconds < 7 * _DAY:
            return _clock(seconds)
    seconds = (moment - midnight).total_seconds()
    if value.year == 1899:  # a time alone
        return _clock(seconds)
    return f"{midnight.date()} {_clock(seconds)}" if seconds else str(midnight.date())


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(abs(seconds)), 60)
    text = f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{rest:02}" if rest else text
