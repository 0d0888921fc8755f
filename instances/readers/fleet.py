"""Rows of vehicles, for every problem."""

import math

from paratransit.instances.clock import clock
from paratransit.instances.limits import MAX_VEHICLES, refuse_past
from paratransit.instances.routing import Load
from paratransit.instances.tables.row import Row
from paratransit.instances.tables.table import Table

FLEET_COLUMNS = dict.fromkeys("id count seats wheelchairs alt_seats alt_wheelchairs".split(), "")


def check_fleet_size(table: Table) -> None:
    size = sum(table.each(lambda row: row.count("count", 1)))
    refuse_past(MAX_VEHICLES, size, "vehicles", f"{table.where}, column count")


def window(row: Row, prefix: str) -> tuple[float, float]:
    earliest, latest = row.time(prefix + "earliest", 0.0), row.time(prefix + "latest", math.inf)
    if latest < earliest:
        raise row.fault(
            prefix + "latest",
            f"the window closes at {clock(latest)}, before it opens at {clock(earliest)}. "
            f"Correct it, or for a time past midnight write {clock(latest + 1440)}.",
        )
    return earliest, latest


def layouts(row: Row) -> tuple[Load, ...]:
    row.required("seats")
    first = (row.count("seats", 0), row.count("wheelchairs", 0))
    second = (row.count("alt_seats", 0), row.count("alt_wheelchairs", 0))
    return (first, second) if any(second) and second != first else (first,)
