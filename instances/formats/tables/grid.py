"""Cells as text, whichever kind of file held them."""

from collections.abc import Iterable
from typing import NamedTuple

Record = tuple[int, list[str]]
"""A row's number, counted from 1 as a spreadsheet does, and its trimmed cells."""

UNCALCULATED = "#UNCALCULATED"
"""Stands for a formula whose value the file does not hold."""


class Grid(NamedTuple):
    """The unparsed rows of a CSV file or a sheet."""

    where: str
    """The file, and the sheet if it is a workbook's."""
    records: Iterable[Record]
    """The rows that hold anything. It can be gone through once."""
    separator: str = ""
    """Blank for a sheet."""
    unended: bool = False
    """Whether the last line lacks its end, as that of a file cut short does."""
