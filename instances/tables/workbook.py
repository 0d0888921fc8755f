"""Workbooks: .xlsx, .xls and .ods."""

from pathlib import Path

from paratransit.instances.errors import InputError
from paratransit.instances.tables.grid import Grid


def is_workbook(path: Path) -> bool:
    """By content, since exports are often text under the name .xls."""
    try:
        with path.open("rb") as file:
            return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None


class Workbook:
    def __init__(self, path: Path) -> None:
        from python_calamine import CalamineError, CalamineWorkbook

        self.path = path
        try:
            self._book = CalamineWorkbook.from_path(path)
        except (CalamineError, OSError) as error:
            raise InputError(f"{path}: not a workbook ({error}). Save it again.") from None
        self.sheets: list[str] = self._book.sheet_names

    def grid(self, sheet: str) -> Grid:
        rows = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        texts = ([_text(cell) for cell in row] for row in rows)
        records = ((line, cells) for line, cells in enumerate(texts, start=1) if any(cells))
        return Grid(f"{self.path}, sheet {sheet}", records)


def _text(cell: object) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()
