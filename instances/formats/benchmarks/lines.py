"""Lines of numbers, as benchmark files hold them."""

import re
from dataclasses import dataclass
from pathlib import Path

from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import read_text
from paratransit.instances.formats.tables.row import Row, Style
from paratransit.instances.ineffective_settings import refuse_unused_travel
from paratransit.instances.limits import MAX_REQUESTS, MAX_VEHICLES, refuse_past
from paratransit.instances.routing import End, Request
from paratransit.instances.settings import Settings
from paratransit.instances.travel.metrics import Plane


@dataclass(frozen=True)
class Line:
    """A non-empty line of a benchmark file, split at spaces."""

    path: Path
    number: int
    words: list[str]
    ended: bool
    """Whether anything follows its last word."""

    def row(self, columns: tuple[str, ...]) -> Row:
        if len(self.words) != len(columns):
            raise InputError(
                f"{self.path}, row {self.number}: there are {len(self.words)} values, not "
                f"{len(columns)}. Is the file cut short? A row holds: {' '.join(columns)}."
            )
        cells = dict(zip(columns, self.words, strict=True))
        return Row(str(self.path), self.number, cells, (), Style({}, "," in "".join(self.words)))


def read_lines(path: Path) -> list[Line]:
    """The lines that hold anything."""
    lines, text = [], read_text(path)
    if text.count("\n") > 2 * MAX_REQUESTS + MAX_VEHICLES + 3:
        raise InputError(
            f"{path}: there are more rows than the limit of {MAX_REQUESTS:,} requests "
            "allows. Split the work by day, by time of day or by area."
        )
    for number, found in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), start=1):
        if words := found[0].strip("\x1a").split(maxsplit=100):
            lines.append(Line(path, number, words, found.end() < len(text) or text[-1].isspace()))
    return lines


def fleet_size(header: Row) -> int:
    size = header.count("vehicles", 0)
    refuse_past(MAX_VEHICLES, size, "vehicles", header.where)
    return size


class Stops:
    """The rows of stops, whose ids count up from 0, the depot. Travel between them is Euclidean."""

    def __init__(self, lines: list[Line], columns: tuple[str, ...], settings: Settings) -> None:
        refuse_past(MAX_REQUESTS, (len(lines) - 1) // 2, "requests", str(lines[0].path))
        self.rows = rows = [line.row(columns) for line in lines]
        for expected, row in enumerate(rows):
            if row.count("id", 0) != expected:
                raise row.fault("id", f"{expected} should come next. Restore the rows, in order.")
        refuse_unused_travel(settings.travel, "plane", rows[0].where)
        points = tuple((row.number("x"), row.number("y")) for row in rows)
        self.travel = Plane(points, settings.travel.speed or 1.0)

    def shift(self, closing: Row) -> tuple[float, float]:
        """The vehicles' shift, from the depot's first row and its `closing` one."""
        if any(self.rows[0].number(axis) != closing.number(axis) for axis in "xy"):
            raise closing.fault("x", "routes end where they start. Give the first row's place.")
        for row in (self.rows[0], closing):
            if row.number("service"):
                raise row.fault("service", "time at the depot is not planned. Write 0.")
        return _end(self.rows[0]).earliest, _end(closing).latest

    def request(
        self, start: int, end: int, ride: float | None, loads: tuple[str, ...] = ("load",)
    ) -> Request:
        """The request between two stops. The drop-off must undo each of the pickup's `loads`."""
        pickup, dropoff = self.rows[start], self.rows[end]
        load = tuple(pickup.count(column, 0) for column in loads)
        for column, count in zip(loads, load, strict=True):
            if dropoff.number(column) != -count:
                message = f"this should undo the pickup in row {pickup.line}: {-count}."
                raise dropoff.fault(column, message)
        return Request(str(start), _end(pickup), _end(dropoff), load, ride)


def _end(row: Row) -> End:
    earliest, latest = row.amount("earliest", 0), row.amount("latest", 0)
    if latest < earliest:
        raise row.fault("latest", f"the window closes before it opens at {earliest:g}. Correct it.")
    return End(row.count("id", 0), earliest, latest, row.amount("service", 0))
