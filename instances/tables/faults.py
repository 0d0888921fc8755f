"""Faults are collected as tables are read, so that a planner sees them all at once."""

from paratransit.instances.errors import InputError

LISTED = 100


class Faults:
    def __init__(self) -> None:
        self._messages: dict[str, None] = {}

    def __len__(self) -> int:
        return len(self._messages)

    def add(self, fault: InputError) -> None:
        self._messages[str(fault)] = None

    def check(self) -> None:
        """Raise all that were found so far, if any."""
        lines = list(self._messages)
        if len(lines) > LISTED:
            lines[LISTED:] = [f"{len(lines) - LISTED:,} more are not listed."]
        if lines:
            count = [f"there are {len(self):,} faults."] if len(lines) > 1 else []
            raise InputError("\n".join(count + lines))
