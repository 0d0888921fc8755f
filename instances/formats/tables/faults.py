"""Faults are collected as tables are read, so that a planner sees them all at once."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from paratransit.instances.errors import InputError

LISTED = 100
"""Faults listed for each column, so that one that is wrong throughout does not hide others."""


class CellFault(InputError):
    """An input error in one cell."""

    column = ""
    """The file and the column, as a message names them."""


class Faults:
    """A collection of input errors, to be raised as one."""

    def __init__(self) -> None:
        self.noted = 0
        """How many faults were added, repeats included."""
        self._listed = ""
        self._columns: dict[str, str] = {}

    def add(self, fault: InputError) -> None:
        self.noted += 1
        self._columns[str(fault)] = fault.column if isinstance(fault, CellFault) else ""

    def check(self) -> None:
        """Raise all that were found so far, if any."""
        if not self._columns:
            return
        seen: Counter[str] = Counter()
        lines = [f"there are {len(self._columns):,} faults."] if len(self._columns) > 1 else []
        for message, column in self._columns.items():
            seen[column] += 1
            if seen[column] <= LISTED or not column:
                lines.append(message)
        for column, count in seen.items():
            if column and count > LISTED:
                lines.append(f"{column}: {count - LISTED:,} more faults are not listed.")
        self._listed = "\n".join(lines)
        raise InputError(self._listed) from None

    @contextmanager
    def together(self) -> Iterator[None]:
        """Raise the collected faults on exit, along with any that ended the reading early."""
        try:
            yield
        except InputError as fault:
            if str(fault) == self._listed:
                raise
            self.add(fault)
        self.check()
