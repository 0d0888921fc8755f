"""The files of Cordeau & Laporte (2003) and Cordeau (2006).

Copies differ: the header counts requests or stops, and a closing depot row may be missing.
"""

import logging

from paratransit.instances.errors import InputError
from paratransit.instances.formats.benchmarks.lines import Line, Stops, fleet_size
from paratransit.instances.routing import Instance, Vehicle
from paratransit.instances.settings import Settings

log = logging.getLogger(__name__)

HEADER = ("vehicles", "count", "max_duration", "capacity", "max_ride")
COLUMNS = ("id", "x", "y", "service", "load", "earliest", "latest")


def read(lines: list[Line], settings: Settings) -> Instance:
    header, stops = lines[0].row(HEADER), Stops(lines[1:], COLUMNS, settings)
    rows, count = stops.rows, header.count("count", 0)
    n = (len(rows) - 1) // 2
    closing = rows[-1] if len(rows) == 2 * n + 2 else rows[0]
    # A file of n requests that is cut off after its pickups has as many rows as one of n stops.
    lacks_dropoffs = n and all(row.number("load") >= 0 for row in rows)
    if count not in (n, 2 * n) or lacks_dropoffs or closing.number("load"):
        raise InputError(
            f"{header.where}, row {rows[-1].line}: the file ends after {len(rows) - 1} stops, "
            f"which does not fit the count of {count} in its header. Is it cut short? "
            "Copy it again."
        )
    if not lines[-1].ended:
        log.warning(
            "%s, row %d has no line ending. If it is cut short, its last value, %s, is wrong.",
            *(header.where, rows[-1].line, lines[-1].words[-1]),
        )
    shift, ride = stops.shift(closing), header.amount("max_ride", 0)
    requests = tuple(stops.request(i, n + i, ride) for i in range(1, n + 1))
    layouts, duration = ((header.count("capacity", 0),),), header.amount("max_duration", 0)
    names = (f"{k + 1}#1" for k in range(fleet_size(header)))
    vehicles = tuple(Vehicle(name, 0, layouts, *shift, duration) for name in names)
    return Instance(requests, vehicles, stops.travel, settings=settings)
