"""A table's row: parses its cells, and names the file, row and column in a fault."""

import datetime
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from paratransit.instances.clock import parse_clock
from paratransit.instances.errors import Faults, InputError
from paratransit.instances.formats.tables import values
from paratransit.instances.formats.tables.dates import parse_moment
from paratransit.instances.formats.tables.headers import underscored

EMPTY = "the cell is empty. Fill it in."
_NO_COLON = re.compile(r"0\d{3}|0\d[.,]\d\d")
_MINUTES = re.compile(r"\s*(min|mins|minutes?)\.?$", re.IGNORECASE)


@dataclass(slots=True)
class Style:
    """The headers and conventions that the rows of one table share."""

    headers: Mapping[str, str] = field(default_factory=dict)
    """The user's header for each of our columns."""
    decimal_comma: bool = False
    day_first: bool = False
    from_sheet: bool = False
    """Whether the table is a sheet of a workbook, and not a text file."""


@dataclass(slots=True)
class Row:
    """The text of one row's cells, by our column names. `line` is its number in the file."""

    where: str
    line: int | None
    cells: dict[str, str]
    notes: tuple[tuple[str, str], ...] = ()
    """The headers and cells of the columns that are not ours."""
    style: Style = field(default_factory=Style)
    number_in_table: int = 0
    midnight: datetime.date | None = None
    """The day from whose start a time with a date is counted. None: from its own date's."""
    faults: Faults | None = None
    """While set, a bad number or time is noted here and read as NaN, so that reading goes on."""

    @classmethod
    def of(cls, where: str, given: Mapping[str, object]) -> "Row":
        """A row of values that come from no table, such as a call's. None is a blank."""
        cells = {name: str(value).strip() for name, value in given.items() if value is not None}
        return cls(where, None, cells)

    def header(self, column: str) -> str:
        return self.style.headers.get(column, column)

    def has_own_header(self, column: str) -> bool:
        """Whether the column is headed by our name for it, and so follows our manual."""
        return underscored(self.header(column)) == column

    def at(self, column: str) -> str:
        """The location of a cell, for a message."""
        if self.line is None:
            return f"{self.where}, {column}"
        return f"{self.where}, row {self.line}, column {self.header(column)}"

    def fault(self, column: str, message: str) -> InputError:
        fault = InputError(f"{self.at(column)}: {message}")
        fault.column = f"{self.where}, column {self.header(column)}"
        return fault

    def refuse(self, column: str, message: str) -> float:
        """Note a fault and give NaN, or raise it if faults are not being collected."""
        if self.faults is None:
            raise self.fault(column, message) from None
        self.faults.add(self.fault(column, message))
        return math.nan

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def required(self, column: str) -> str:
        if not (text := self.cells.get(column)):
            raise self.fault(column, EMPTY)
        if text[0] == "#" and (error := values.spreadsheet_error(text)):
            raise self.fault(column, error)
        return text

    def choice(self, column: str, choices: Mapping[str, str], default: str | None = None) -> str:
        """One of the keys of `choices`, whose values are other spellings, parted by commas."""
        if default is not None and not self.text(column):
            return default
        if (text := self.required(column)) in choices:
            return text
        word = values.normalised(text)
        for name, spellings in choices.items():
            if word and word in map(values.normalised, [name, *spellings.split(",")]):
                return name
        raise self.fault(
            column, f"{values.shown(text)} is not known. Choose from: {', '.join(choices)}."
        )

    def number(self, column: str, text: str | None = None) -> float:
        """The cell as a number, or `text` if only that part of the cell is one."""
        if not (cell := self.cells.get(column)):
            return self.refuse(column, EMPTY)
        try:
            return values.parse_number(text or cell, self.style.decimal_comma)
        except ValueError as error:
            return self.refuse(column, str(error))

    def amount(self, column: str, default: float) -> float:
        """A number that is not negative. It may have a currency's sign."""
        text = self.text(column)
        return self._not_negative(column, text.strip("$€£ ")) if text else default

    def minutes(self, column: str, default: float) -> float:
        """A length of time: 90, 90 min or 1:30."""
        if not (text := self.cells.get(column)):
            return default
        if not text.lower().endswith(("m", "m.")) and (minutes := parse_clock(text)) is not None:
            return minutes
        return self._not_negative(column, _MINUTES.sub("", text))

    def count(self, column: str, default: int) -> int:
        """A whole number that is not negative."""
        if not (text := self.cells.get(column)):
            return default
        if len(text) < 9 and text.isdecimal():
            return int(text)
        if (value := self._not_negative(column, text)) % 1 > 0:
            self.refuse(column, f"{text} is a fraction. Write a whole number.")
        return 1 if math.isnan(value) else math.ceil(value)

    def flag_or_count(self, column: str) -> int:
        """Yes is 1. No and a blank are 0."""
        flag = values.yes_or_no(self.text(column))
        return self.count(column, 0) if flag is None else int(flag)

    def time(self, column: str, default: float) -> float:
        """Minutes after midnight. They are negative for a date before the row's day."""
        if not (text := self.cells.get(column)):
            return default
        if (minutes := parse_clock(text)) is not None:
            return minutes
        if moment := parse_moment(text):
            if (date := moment[0][self.style.day_first]) is None:
                return self.refuse(column, self.other_order(text))
            return 1440 * (date - (self.midnight or date)).days + (moment[1] or 0.0)
        if _NO_COLON.fullmatch(text):
            return self.refuse(column, f"{text} looks like a time without its colon. Write HH:MM.")
        if not values.NUMBER.fullmatch(text):
            remedy = "a time. Write HH:MM, or minutes after midnight."
            return self.refuse(column, values.unreadable(text, remedy))
        return self._not_negative(column, text)

    def other_order(self, text: str) -> str:
        first = "day" if self.style.day_first else "month"
        return f"{text} is no date with the {first} first, as others have it. Write YYYY-MM-DD."

    def _not_negative(self, column: str, text: str) -> float:
        if (value := self.number(column, text)) < 0:
            return self.refuse(column, f"{self.text(column)} is negative. Write 0 or more.")
        return value


class CellReference(NamedTuple):
    """The cell in which a place is given."""

    row: Row
    column: str

    def __str__(self) -> str:
        if self.row.line is None:
            return self.row.at(self.column)
        id = f" (id {self.row.text('id')})" if self.row.text("id") else ""
        return f"{self.row.where}, row {self.row.line}{id}, column {self.row.header(self.column)}"
