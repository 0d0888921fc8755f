"""A row whose cells know their place, and so can explain their faults."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from paratransit.instances.clock import parse_clock
from paratransit.instances.errors import InputError
from paratransit.instances.tables.faults import Faults
from paratransit.instances.tables.values import NUMBER, parse_number


@dataclass(slots=True)
class Row:
    where: str
    line: int | None
    cells: dict[str, str]
    notes: tuple[tuple[str, str], ...] = ()
    decimal_comma: bool = False
    headers: Mapping[str, str] = field(default_factory=dict)
    """The user's header for each of our columns."""
    faults: Faults | None = None
    """While set, a bad number or time is noted here and read as NaN, so that reading goes on."""

    @classmethod
    def of(cls, where: str, values: Mapping[str, object]) -> "Row":
        """Values that come from no table. None is a blank."""
        cells = {name: str(value).strip() for name, value in values.items() if value is not None}
        return cls(where, None, cells)

    def at(self, column: str) -> str:
        if self.line is None:
            return f"{self.where}, {column}"
        return f"{self.where}, row {self.line}, column {self.headers.get(column, column)}"

    def fault(self, column: str, message: str) -> InputError:
        return InputError(f"{self.at(column)}: {message}")

    def refuse(self, column: str, message: str) -> float:
        """Note a fault and give NaN, or raise it if faults are not being collected."""
        if self.faults is None:
            raise self.fault(column, message) from None
        self.faults.add(self.fault(column, message))
        return math.nan

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def required(self, column: str) -> str:
        if not self.text(column):
            raise self.fault(column, "the cell is empty. Fill it in.")
        return self.text(column)

    def choice(self, column: str, choices: Mapping[str, str], default: str | None = None) -> str:
        """One of the keys of `choices`, whose values are other spellings, parted by commas."""
        if default is not None and not self.text(column):
            return default
        text = self.required(column)
        for name, spellings in choices.items():
            if _plain(text) in map(_plain, [name, *filter(None, spellings.split(","))]):
                return name
        raise self.fault(column, f"{text!r} is not known. Choose from: {', '.join(choices)}.")

    def number(self, column: str) -> float:
        if not (text := self.text(column)):
            return self.refuse(column, "the cell is empty. Fill it in.")
        try:
            return parse_number(text, self.decimal_comma)
        except ValueError as error:
            return self.refuse(column, str(error))

    def amount(self, column: str, default: float) -> float:
        """A number that is not negative."""
        if not self.text(column):
            return default
        if (value := self.number(column)) < 0:
            return self.refuse(column, f"{self.text(column)} is negative. Write 0 or more.")
        return value

    def minutes(self, column: str, default: float) -> float:
        """A length of time."""
        clock = parse_clock(self.text(column))
        return self.amount(column, default) if clock is None else clock

    def count(self, column: str, default: int) -> int:
        if (value := self.amount(column, default)) % 1 > 0:
            self.refuse(column, f"{self.text(column)} is a fraction. Write a whole number.")
        return 1 if math.isnan(value) else math.ceil(value)

    def time(self, column: str, default: float) -> float:
        text = self.text(column)
        if (minutes := parse_clock(text)) is not None:
            return minutes
        if re.fullmatch(r"0\d{3}|0\d[.,]\d\d", text):
            return self.refuse(column, f"{text} looks like a time without its colon. Write HH:MM.")
        if text and not NUMBER.fullmatch(text):
            return self.refuse(
                column, f"{text!r} is not a time. Write HH:MM, or minutes after midnight."
            )
        return self.amount(column, default)


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())
