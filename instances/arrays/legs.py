"""Travel times for kernels, in minutes. One type and one function serve all kinds of speed.

`leg` equals `Travel.minutes`, with one exception. Where each class of road has its own speeds, a
large instance has rows only for the times at which its rules let a vehicle leave each place. At
other times, `leg` gives the time of the nearest row.
"""

import math
import operator
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload
from numpy.typing import NDArray

from paratransit.instances.arrays.stops import departures
from paratransit.instances.routing import Instance
from paratransit.instances.travel.lazy_matrix import NODES, PLANE, LazyMatrix, read_only
from paratransit.instances.travel.metrics import Floats, Travel
from paratransit.instances.travel.roads.by_class import ByClass
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.kernels.cache import track
from paratransit.kernels.jit import LEAN, inline

CONSTANT, ONE_PROFILE, BY_CLASS = 0, 1, 2

STRETCH = np.dtype([("pace", "f8"), ("covers", "f8"), ("next", "i8")])
"""A period at one speed: minutes per free-flow minute, free-flow minutes in it, and the next."""


class Legs(NamedTuple):
    kind: int
    table: Floats
    """Minutes from place to place at free speed, or else the rows of `BY_CLASS`."""
    interval: float
    slots_a_minute: float
    last_slot: int
    stretches: NDArray[Any]
    """`ONE_PROFILE`: the first of each slot, and then one for each period of the profile."""
    row: NDArray[np.int32]
    """`BY_CLASS`: the row of `table`, by origin and slot."""
    column: NDArray[np.int32]
    """`BY_CLASS`: the column of `table`, by destination."""


@overload(operator.getitem, jit_options={"forceinline": True, **LEAN})
def _lazy_entry(table: Any, pair: Any) -> Any:
    """Lets kernels index a `LazyMatrix` table as they do an array."""
    if getattr(table, "instance_class", None) is not LazyMatrix:
        return None

    def entry(table: Any, pair: Any) -> float:
        origin, destination = np.uint32(pair[0]), np.uint32(pair[1])
        if table.kind == NODES:
            return table.scale * table.by_node[table.node[origin], table.node[destination]]
        squares = 0.0
        for axis in range(3):
            squares += (table.points[origin, axis] - table.points[destination, axis]) ** 2
        apart = math.sqrt(squares)
        if table.kind == PLANE:
            return table.scale * apart
        # Up to 120 km, three terms of the arcsine's series are within a micrometre of it.
        if squares < 1e-4:
            return table.scale * apart * (1 + squares * (1 / 6 + squares * 0.075))
        return table.scale * math.asin(min(apart, 1.0))

    return entry


track(_lazy_entry, overload_for=LazyMatrix)


@inline
def leg(legs: Legs, origin: int, destination: int, leave: float) -> float:
    """The minutes from one place to another, for a vehicle that leaves at `leave`."""
    if legs.kind == CONSTANT:
        return legs.table[origin, destination]
    position = _position(legs, leave)
    slot = int(position)
    before = _exact(legs, origin, destination, slot)
    return before + (position - slot) * (_exact(legs, origin, destination, slot + 1) - before)


@inline
def latest_departure(legs: Legs, origin: int, destination: int, arrive: float) -> float:
    """When to leave, to arrive at `arrive`, which may be infinite."""
    if legs.kind == CONSTANT:
        return arrive - legs.table[origin, destination]
    slot = int(_position(legs, arrive)) + 1
    before = after = np.inf
    while slot > 0:
        slot -= 1
        before, after = slot * legs.interval + _exact(legs, origin, destination, slot), before
        if before <= arrive:
            break
    if slot == legs.last_slot or before >= arrive:
        return slot * legs.interval + arrive - before
    if after == np.inf:
        after = (slot + 1) * legs.interval + _exact(legs, origin, destination, slot + 1)
    return legs.interval * (slot + (arrive - before) / (after - before))


@inline
def _position(legs: Legs, time: float) -> float:
    position = time * legs.slots_a_minute
    if not position > 0.0:
        return 0.0
    return position if position < legs.last_slot else float(legs.last_slot)


@inline
def _exact(legs: Legs, origin: int, destination: int, slot: int) -> float:
    if legs.kind == BY_CLASS:
        return legs.table[legs.row[origin, slot], legs.column[destination]]
    free, spent, stretch = legs.table[origin, destination], 0.0, legs.stretches[slot]
    while free > stretch["covers"]:
        free -= stretch["covers"]
        spent += stretch["covers"] * stretch["pace"]
        stretch = legs.stretches[stretch["next"]]
    return spent + free * stretch["pace"]


def tabulate_legs(instance: Instance) -> Legs:
    """Every instance gives the same numba type. The large arrays are shared with its travel."""
    if isinstance(instance.travel, ByClass):
        return travel_legs(instance.travel, departures(instance))
    return travel_legs(instance.travel)


def travel_legs(travel: Travel, spans: tuple[Floats, Floats] | None = None) -> Legs:
    """`spans` are the first and last time at which each place is left. By default, all day."""
    if isinstance(travel, ByClass) and travel.varies:
        places, interval = len(travel.free.nodes), float(travel.interval)
        table, row = travel.rows(*(spans or (np.zeros(places), np.full(places, np.inf))))
        clock = interval, 1 / interval, travel.last_slot, np.zeros(0, STRETCH)
        return Legs(BY_CLASS, table, *clock, row, travel.free.column.astype(np.int32))
    nothing = np.zeros((0, 0), np.int32), np.zeros(0, np.int32)
    if isinstance(travel, Scaled) and travel.varies:
        interval, last = float(travel.interval), travel.last_slot
        stretches = stretches_of(travel.profile, [slot * interval for slot in range(last + 2)])
        table = read_only(travel.free.minutes_table)
        return Legs(ONE_PROFILE, table, interval, 1 / interval, last, stretches, *nothing)
    return Legs(
        CONSTANT, read_only(travel.minutes_table), 1.0, 1.0, 0, np.zeros(0, STRETCH), *nothing
    )


def stretches_of(profile: Profile, slots: list[float]) -> NDArray[Any]:
    ends, stretches = (*profile.starts[1:], math.inf), []
    for start in (*slots, *profile.starts):
        period = profile.period(start)
        factor = profile.factors[period]
        stretches.append((1 / factor, (ends[period] - start) * factor, len(slots) + period + 1))
    return np.array(stretches, STRETCH)
