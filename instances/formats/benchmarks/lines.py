"""Lines of numbers, as benchmark files hold them."""

import re
from dataclasses import dataclass
from pathlib import Path

from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import read_text
from paratransit.instances.formats.readers.places import refuse_unused
from paratransit.instances.formats.tables.row import Row, Style
from paratransit.instances.limits import MAX_REQUESTS, MAX_VEHICLES, refuse_past
from paratransit.instances.routing import End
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


def stop_rows(lines: list[Line], columns: tuple[str, ...]) -> list[Row]:
    """The rows of stops, whose ids must count up from 0, the depot."""
    refuse_past(MAX_REQUESTS, (len(lines) - 1) // 2, "requests", str(lines[0].path))
    rows = [line.row(columns) for line in lines]
    for expected, row in enumerate(rows):
        if row.count("id", 0) != expected:
            raise row.fault("id", f"{expected} should come next. Restore the rows, in order.")
    return rows


def check_depot(first: Row, last: Row) -> None:
    """Refuse depot rows that say what a vehicle cannot hold: another place, or a service time."""
    if any(first.number(axis) != last.number(axis) for axis in "xy"):
        raise last.fault("x", "routes end where they start. Give the place of the first row.")
    for row in (first, last):
        if row.number("service"):
            raise row.fault("service", "time at the depot is not planned. Write 0.")


def fleet_size(header: Row) -> int:
    size = header.count("vehicles", 0)
    refuse_past(MAX_VEHICLES, size, "vehicles", header.where)
    return size


def end(row: Row) -> End:
    """A stop's place, window and service time."""
    earliest, latest = row.amount("earliest", 0), row.amount("latest", 0)
    if latest < earliest:
        raise row.fault("latest", f"the window closes before it opens at {earliest:g}. Correct it.")
    return End(row.count("id", 0), earliest, latest, row.amount("service", 0))


def read_load(pickup: Row, dropoff: Row, column: str = "load") -> int:
    """A request's load, which its drop-off must undo."""
    load = pickup.count(column, 0)
    if dropoff.number(column) != -load:
        raise dropoff.fault(column, f"this should undo the pickup in row {pickup.line}: {-load}.")
    return load


def plane(rows: list[Row], settings: Settings) -> Plane:
    """Euclidean travel between the stops."""
    refuse_unused(settings.travel, "plane", rows[0].where)
    points = tuple((row.number("x"), row.number("y")) for row in rows)
    return Plane(points, settings.travel.speed or 1.0)
