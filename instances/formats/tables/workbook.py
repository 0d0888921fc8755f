"""Workbooks: .xlsx, .xls and .ods, known by their content."""

import datetime
import io
import itertools
import logging
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import clean_text, first_bytes
from paratransit.instances.formats.tables import ods, xlsx
from paratransit.instances.formats.tables.values import Grid, Record
from paratransit.instances.limits import MAX_FILE_BYTES, MAX_PARTS, refuse_past

log = logging.getLogger(__name__)

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAY = 86_400
_DAY_ZEROS = {1900: datetime.datetime(1899, 12, 31), 1904: datetime.datetime(1904, 1, 1)}
"""A time of 24:00 or more comes as a date, counted from where the workbook's calendar starts."""
_NIGHT_ENDS = 6 * 3600
_MAX_UNPACKED = 2_000_000_000
"""Bytes, with the empty formatted rows that are dropped as they are unpacked."""
_ODS_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")

Merged = tuple[tuple[int, int], tuple[int, int]]
Sheet = tuple[list[list[Any]], list[Merged]]
"""Values from the cell A1 on, and the first and last (row, column) of each merged range."""


def is_workbook(path: Path) -> bool:
    """Whether the content is a workbook's. Exports named .xls are often text."""
    if path.name.startswith("~$"):
        raise InputError(
            f"{path}: this is the lock file of a workbook that is open in Excel. "
            f"Name the workbook itself, {path.name[2:]}."
        )
    return first_bytes(path, 4) in (_ZIP, _COMPOUND)


class Workbook:
    """An open workbook. `sheets` names all its sheets, of which some may be `hidden`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        compound = first_bytes(path, 4) == _COMPOUND
        refuse_past(MAX_FILE_BYTES, path.stat().st_size, "bytes", str(path))
        if path.with_name(f"~${path.name}").exists():
            log.warning("%s is open in Excel. It is read as last saved.", path)
        with self._as_input_error():
            if compound:
                from paratransit.instances.formats.tables.xls import XlsReader

                self._book: Any = XlsReader(path)
            else:
                self._book = _CalamineReader(path)
        self.sheets: list[str] = list(self._book.visible)
        self.hidden_rows: int = self._book.hidden_rows
        self.hidden = {sheet for sheet, visible in self._book.visible.items() if not visible}

    def grid(self, sheet: str) -> Grid:
        return Grid(f"{self.path}, sheet {sheet}", self._records(sheet))

    def _records(self, sheet: str) -> Iterator[Record]:
        with self._as_input_error():
            rows, merged = self._book.sheet(sheet)
        for (top, left), (bottom, right) in merged:
            if left == right:  # one value for several rows
                for row in rows[top + 1 : bottom + 1]:
                    row[left : left + 1] = rows[top][left : left + 1]
        _drop_day_zero(rows, f"{self.path}, sheet {sheet}")
        for number, row in enumerate(rows, start=1):
            if row.count("") < len(row) and any(cells := list(map(_text, row))):
                yield number, cells

    @contextmanager
    def _as_input_error(self) -> Iterator[None]:
        try:
            yield
        except (InputError, ImportError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a damaged file raises anything, a Rust panic included
            raise InputError(
                f"{self.path}: this cannot be read as a workbook ({error}). Open it in a "
                "spreadsheet program, and save it again as .xlsx with no password."
            ) from None


class _CalamineReader:
    """Reads an .xlsx or .ods from a patched copy in memory that is within the limits."""

    def __init__(self, path: Path) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        parts = _unpacked(path)
        self.hidden_rows = (ods if "content.xml" in parts else xlsx).patch(parts, str(path))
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
        what = "bytes, once unpacked,"
        remedy = "Delete empty formatted rows and other sheets, or save the table as CSV."
        refuse_past(_MAX_UNPACKED, size, what, str(path), remedy)
        if "xl/workbook.bin" in archive.namelist():
            raise InputError(f"{path}: .xlsb workbooks are not read. Save it as .xlsx.")
        parts, kept = {}, 0
        for member in members:
            chunks = []
            for chunk in xlsx.without_empty_rows(archive.open(member)):
                refuse_past(MAX_FILE_BYTES, kept := kept + len(chunk), what, str(path), remedy)
                chunks.append(chunk)
            parts[member.filename] = b"".join(chunks)
        return parts


def _drop_day_zero(rows: list[list[Any]], where: str) -> None:
    """Turn times that a database has dated 1900-01-01 into times of day, in place.

    Such a cell is stored as 1 day and 8:05, exactly as 32:05 is. The day is taken to be a date
    where a whole column has it and runs past the night. So 24:20 beside 23:30 stays 24:20.
    """
    columns = {}
    for at, column in enumerate(itertools.zip_longest(*rows)):
        values = {value for value in column if isinstance(value, datetime.date | datetime.time)}
        if seconds := {v: s for v in values if (s := _undated_seconds(v)) is not None}:
            columns[at] = seconds
    spans = [(min(seconds.values()), max(seconds.values())) for seconds in columns.values()]
    days = (first // _DAY for first, last in spans if last > first // _DAY * _DAY + _NIGHT_ENDS)
    shift = _DAY * min(filter(None, days), default=0)
    for (at, seconds), (first, last) in zip(columns.items(), spans, strict=True):
        if first >= shift > 0:
            for row in rows:
                if row[at] in seconds:
                    row[at] = datetime.timedelta(seconds=seconds[row[at]] - shift)
        elif last > _DAY + _NIGHT_ENDS or (last > _DAY and min(spans)[0] >= _DAY):
            line = next(n for n, row in enumerate(rows, start=1) if seconds.get(row[at]) == last)
            log.warning(
                "%s, row %d, column %d: the time is stored with a day in it, and is read as %s, "
                "on a later day. If it is not meant so, type the time again.",
                *(where, line, at + 1, _clock(last)),
            )


def _undated_seconds(value: datetime.date | datetime.time) -> float | None:
    """Seconds since the start of the workbook's calendar. None for a real date."""
    if isinstance(value, datetime.time):
        return 3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6
    moment = datetime.datetime.fromisoformat(value.isoformat())  # a date becomes its midnight
    if value.year == 1899:
        return _undated_seconds(moment.time())
    seconds = (moment - _DAY_ZEROS.get(value.year, _DAY_ZEROS[1900])).total_seconds()
    return seconds if 0 <= seconds < 7 * _DAY else None


def _text(value: Any) -> str:
    """A cell's value as the text that would be typed for it."""
    if type(value) is float:
        if value.is_integer():
            return f"{value:.0f}"
        # Some programs store 84.115 as 84.11499999999999.
        text = repr(value)
        return short if len(text) > 16 and len(short := f"{value:.15g}") < 14 else text
    if type(value) is str:
        if value.startswith("PT") and (found := _ODS_DURATION.fullmatch(value)):
            return _clock(3600 * int(found[1]) + 60 * int(found[2]) + float(found[3]))
        return clean_text(value).strip()
    return _other_text(value)


@lru_cache(maxsize=4096, typed=True)
def _other_text(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        return _clock(value.total_seconds())
    if not isinstance(value, datetime.date | datetime.time):
        return str(value).upper()
    if (seconds := _undated_seconds(value)) is not None:
        return _clock(seconds)
    moment = datetime.datetime.fromisoformat(value.isoformat())
    seconds = _undated_seconds(moment.time())
    return f"{moment.date()} {_clock(seconds)}" if seconds else str(moment.date())


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(abs(seconds)), 60)
    text = f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{rest:02}" if rest else text
