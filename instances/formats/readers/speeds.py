"""The table of speeds: factors on free speed, by time of day and class of road."""

import math
from collections.abc import Sequence

from paratransit.instances.clock import clock
from paratransit.instances.errors import suggest
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.formats.tables.time_warnings import warn_of_missing_pm
from paratransit.instances.travel.speeds import Profile

SPEED_COLUMNS = {
    "road_class": "class, road type, facility type, highway",
    "from": "from time, start, start time; time",
    "factor": "speed factor, multiplier",
}
LATEST_CHANGE = 7 * 1440
SLOWEST, FASTEST = 0.001, 10.0


def read_speeds(table: Table, classes: Sequence[str] = ("",)) -> tuple[Profile, ...]:
    """A speed profile for each road class. A row without a class applies to all of them."""
    table.require("from", "factor")
    changes: dict[str, dict[float, float]] = {name: {} for name in ("", *classes)}

    def add(row: Row) -> None:
        name, factor = row.text("road_class").lower(), _factor(row)
        row.required("from")
        if (start := row.time("from", 0.0)) > LATEST_CHANGE:
            raise row.fault("from", f"{row.text('from')} is more than a week on. Write HH:MM.")
        if name not in changes:
            message = f"{name!r} needs a network whose roads have classes. Leave the cell blank."
            if known := list(filter(None, classes)):
                message = f"the network has no road of class {name!r}. {suggest(name, known)}"
            raise row.fault("road_class", message)
        if start in changes[name]:
            raise row.fault("from", f"an earlier row also starts at {clock(start)}. Keep one.")
        if not math.isnan(start + factor):
            changes[name][start] = factor

    table.each(add)
    warn_of_missing_pm(table.rows, ["from"])
    return tuple(Profile.of(changes[""] | changes[name]) for name in classes)


def _factor(row: Row) -> float:
    text = row.text("factor")
    factor = row.number("factor", text.removesuffix("%").strip()) / (100 if "%" in text else 1)
    if factor < SLOWEST:
        remedy = f"Give a speed above zero: a factor of at least {SLOWEST:g}."
        row.refuse("factor", f"at a speed factor of {factor:g} no vehicle would arrive. {remedy}")
    elif factor > FASTEST:
        row.refuse("factor", f"{factor:g} is no factor on free speed. For 60% of it, write 0.6.")
    return factor
