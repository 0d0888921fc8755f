"""Cells as text, whichever kind of file held them, and the numbers and words typed in them."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from paratransit.instances.limits import MAX_NUMBER

NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
PLAIN = re.compile(r"-?[0-9]{1,8}(?:\.[0-9]+)?")
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""A number whose mark may part either decimals or thousands."""
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)

_YES = frozenset("y yes true t x ✓ ✔ ja oui si sí".split())
_NO = frozenset("n no false f none n/a null - – — nein non".split())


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


def parse_number(text: str, decimal_comma: bool = False) -> float:
    """A number with either decimal mark. With `decimal_comma`, 1,234 is a fraction.

    Raises ValueError with the remedy.
    """
    if not decimal_comma and PLAIN.fullmatch(text):
        return float(text)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if not NUMBER.fullmatch(text):
        if not (found := _THOUSANDS.fullmatch(text)):
            raise ValueError(unreadable(text, "a number. Write digits alone, as in 12.5."))
        text = text.replace(found[1], "").replace(",", ".")
    elif (mark := "." if decimal_comma else ",") in text and GROUPED.fullmatch(text):
        whole, decimal = text.replace(mark, ""), text.replace(mark, "," if decimal_comma else ".")
        raise ValueError(f"{text!r} can be read in two ways. Write {whole} or {decimal}.")
    value = float(text.replace(",", "."))
    if abs(value) > MAX_NUMBER:
        raise ValueError(f"{text} is too large. Keep numbers within {MAX_NUMBER:,.0f}.")
    return value


def yes_or_no(text: str) -> bool | None:
    word = text.lower()
    return True if word in _YES else False if word in _NO else None


def spreadsheet_error(text: str) -> str | None:
    """The cause and remedy if the text is an error such as #N/A, or else None."""
    if text == UNCALCULATED:
        return (
            "the formula has no stored value. Open the file in a spreadsheet program and save it."
        )
    if re.fullmatch(r"#(N/A|NAME\?|[A-Z/0]+!|##+)|Err:\d+", text):
        return f"the cell shows the error {text}. Correct its formula, or type the value."
    return None


def unreadable(text: str, kind_and_remedy: str) -> str:
    return spreadsheet_error(text) or f"{shown(text)} is not {kind_and_remedy}"


def shown(text: str) -> str:
    """The text quoted and shortened for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def row_list(lines: Iterable[int | None]) -> str:
    """Row numbers for a message, as in "rows 3, 5". At most 20 are listed."""
    numbers = list(map(str, lines))
    more = " and more" * (len(numbers) > 20)
    return f"row{'s' * (len(numbers) > 1)} {', '.join(numbers[:20])}{more}"


def normalised(text: str) -> str:
    """The text without letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())
