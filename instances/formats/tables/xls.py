"""The binary workbooks of Excel 97 to 2003. Unlike calamine, xlrd shows errors and formats."""

import datetime
import io
import re
from pathlib import Path
from typing import Any

import xlrd

from paratransit.instances.formats.tables.xlsx import zeros
from paratransit.instances.limits import refuse_cells


class XlsReader:
    def __init__(self, path: Path) -> None:
        self._book = book = xlrd.open_workbook(
            path, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
        refuse_cells(sum(sheet.nrows * sheet.ncols for sheet in book.sheets()), str(path))
        # xlrd knows that the East Asian and Thai built-in formats are dates, but has no text
        # for them.
        self._formats = [book.format_map[xf.format_key].format_str or "" for xf in book.xf_list]
        self._widths = list(map(zeros, self._formats))
        self.hidden_rows = sum(r.hidden for s in book.sheets() for r in s.rowinfo_map.values())
        self.visible = {sheet.name: not sheet.visibility for sheet in book.sheets()}

    def sheet(self, name: str) -> tuple[list[list[Any]], list[Any]]:
        sheet = self._book.sheet_by_name(name)
        rows = [[self._value(cell) for cell in row] for row in sheet.get_rows()]
        width = max(map(len, rows), default=0)
        merged = [((r, c), (r_end - 1, c_end - 1)) for r, r_end, c, c_end in sheet.merged_cells]
        return [row + [""] * (width - len(row)) for row in rows], merged

    def _value(self, cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            width = self._widths[cell.xf_index]
            return f"{cell.value:0{width}.0f}" if width and cell.value.is_integer() else cell.value
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2e6:
            if re.search(r"\[(h+|m+)\]", self._formats[cell.xf_index], re.IGNORECASE):
                return datetime.timedelta(days=cell.value)  # elapsed time, as [h]:mm
            return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
