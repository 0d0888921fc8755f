"""Errors in input that the user can correct. Those of tables are collected and raised as one."""

import difflib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

LISTED = 100
"""Faults listed for each column, so that one that is wrong throughout does not hide others."""


class InputError(ValueError):
    """Bad input. The message gives the place, the cause and the remedy."""

    column = ""
    """For a fault in a cell, its file and column, by which `Faults` groups it."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for a name that is not among `choices`."""
    names = sorted(choices)
    lowered = {name.lower(): name for name in names}
    close = difflib.get_close_matches(word.lower(), lowered, n=1, cutoff=0.7)
    return f"Did you mean {lowered[close[0]]}?" if close else f"Choose from: {', '.join(names)}."


class Faults:
    """A collection of input errors, to be raised as one."""

    def __init__(self) -> None:
        self.count = 0
        """How many faults were added, repeats included."""
        self._listed = ""
        self._columns: dict[str, str] = {}

    def add(self, fault: InputError | str) -> None:
        self.count += 1
        self._columns[str(fault)] = getattr(fault, "column", "")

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
