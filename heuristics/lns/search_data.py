"""An instance as the engine reads it.

Request r is picked up at stop r and dropped at stop n + r. Stop 2n + v is vehicle v's depot: its
window is the shift, and its ride limit is the limit on the route's duration.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.instances.arrays.stops import tabulate, vehicle_kinds
from paratransit.instances.routing import Instance, Vehicle
from paratransit.instances.travel.lazy_matrix import is_stored
from paratransit.instances.travel.metrics import Floats

NEIGHBOURS = 64
CONTEMPORARIES = 3_000
"""A stop's neighbours are sought among so many stops, those nearest in time."""
EXHAUSTIVE_REQUESTS = 8
_BLOCK = 32

STOP = np.dtype(
    [
        ("earliest", "f8"),  # the window as given
        ("latest", "f8"),
        ("opens", "f8"),  # the window that is left once the other end is served in time
        ("closes", "f8"),
        ("service", "f8"),
        ("ride_limit", "f8"),
        ("place", "u4"),
    ],
    align=True,
)
VEHICLE = np.dtype([("fixed_cost", "f8"), ("kind", "i8")], align=True)


class SearchData(NamedTuple):
    requests: int
    stops: Any
    vehicles: Any
    """Vehicles of one kind are next to each other."""
    load: Any
    """The change in load, by stop and space."""
    capacity: Any
    """By vehicle, layout and space."""
    minutes: Floats
    """By place. Where speeds vary, the least over the day."""
    length: Floats
    """By place: what the cost of driving a leg is in proportion to."""
    length_to: Floats
    """Transposed, so that the legs into one stop lie together in memory."""
    neighbours: Any
    """For each stop, the stops nearest in space and time, itself first."""
    orders: Floats
    """Rows of keys by request. Each is one order in which to insert."""
    shortlist: int
    """How many insertions are shortlisted at the first try."""
    exhaustive: bool
    """Price every insertion. A tiny day can afford it where detours may be shortcuts."""


def fleet(instance: Instance) -> list[list[Vehicle]]:
    """The kinds of vehicle, without those that no plan could use."""
    return [kind[: len(instance.requests)] for kind in vehicle_kinds(instance)]


def pack_search_data(instance: Instance, length: Floats, shortlist: int = 1) -> SearchData:
    kinds, n = fleet(instance), len(instance.requests)
    vehicles = [vehicle for kind in kinds for vehicle in kind]
    given, minutes = tabulate(instance), instance.travel.minutes_table
    stops = np.zeros(2 * n + len(vehicles), STOP)
    for name in ("earliest", "latest", "service", "place"):
        stops[name][: 2 * n] = getattr(given, name)
    stops["ride_limit"][: 2 * n] = np.tile(given.ride_limit, 2)
    stops[2 * n :] = [(v.earliest, v.latest, 0, 0, 0, v.max_duration, v.depot) for v in vehicles]
    stops["opens"], stops["closes"] = stops["earliest"], stops["latest"]
    direct = minutes[given.place[:n], given.place[n:]]
    tighten_windows(
        stops[:n], stops[n : 2 * n], direct if instance.travel.metric_minutes else np.zeros(n)
    )
    used = given.load.any(axis=0)
    layouts = max((len(vehicle.layouts) for vehicle in vehicles), default=1)
    capacity = np.array([(v.layouts * layouts)[:layouts] for v in vehicles], dtype=np.int64)
    capacity = capacity.reshape(len(vehicles), layouts, len(instance.spaces))
    records = [(v.fixed_cost, number) for number, kind in enumerate(kinds) for v in kind]
    return SearchData(
        n,
        stops,
        np.array(records, VEHICLE),
        np.ascontiguousarray(given.load[:, used]),
        np.ascontiguousarray(capacity[:, :, used]),
        read_only(minutes),
        read_only(length),
        read_only(length if is_stored(length) and np.array_equal(length, length.T) else length.T),
        _neighbours(stops[: 2 * n], minutes),
        insertion_orders(stops, given.load[:n].sum(axis=1), direct, minutes),
        shortlist,
        not instance.travel.metric and n <= EXHAUSTIVE_REQUESTS,
    )


def read_only(table: Floats) -> Floats:
    """One array type for every table, so that one compiled kernel serves them all."""
    if not is_stored(table):
        return table
    view = np.ascontiguousarray(table, dtype=float).view()
    view.flags.writeable = False
    return view


def tighten_windows(pickups: Any, dropoffs: Any, direct: Floats) -> None:
    least, most = pickups["service"] + direct, pickups["service"] + pickups["ride_limit"]
    pickups["opens"] = np.maximum(pickups["earliest"], dropoffs["earliest"] - most)
    pickups["closes"] = np.minimum(pickups["latest"], dropoffs["latest"] - least)
    dropoffs["opens"] = np.maximum(dropoffs["earliest"], pickups["earliest"] + least)
    dropoffs["closes"] = np.minimum(dropoffs["latest"], pickups["latest"] + most)


def _finite_closes(stops: Any) -> Floats:
    return np.minimum(stops["closes"], stops["opens"].max(initial=0.0) + 1440)


def _neighbours(stops: Any, minutes: Floats) -> Any:
    count = min(NEIGHBOURS, len(stops))
    places = stops["place"].astype(np.intp)
    opens, closes = stops["opens"].astype("f4"), _finite_closes(stops).astype("f4")
    middle = (opens + closes) / 2
    order = np.lexsort((minutes[places[:1], places], middle))
    nearest = np.empty((len(stops), count), np.int32)
    for first in range(0, len(stops), _BLOCK):
        these = order[first : first + _BLOCK, None]
        start = max(min(first - (CONTEMPORARIES - _BLOCK) // 2, len(stops) - CONTEMPORARIES), 0)
        others = np.sort(order[start : start + CONTEMPORARIES])
        between = np.maximum(opens[others] - closes[these], opens[these] - closes[others])
        in_time = 0.2 * np.maximum(between, 0) + 0.02 * np.abs(middle[others] - middle[these])
        apart = np.where(these == others, -1, minutes[places[these], places[others]] + in_time)
        near = np.argpartition(apart, count - 1)[:, :count]
        ranks = np.argsort(np.take_along_axis(apart, near, 1), kind="stable")
        nearest[these[:, 0]] = others[np.take_along_axis(near, ranks, 1)]
    return nearest


def insertion_orders(stops: Any, party: Any, direct: Floats, minutes: Floats) -> Floats:
    n = len(direct)
    opens, width = stops["opens"], _finite_closes(stops) - stops["opens"]
    depots = np.unique(stops["place"][2 * n :])
    remote = np.full(2 * n, 1e9)
    for depot in depots:
        np.minimum(remote, minutes[depot, stops["place"][: 2 * n]], out=remote)
    remote = remote[:n] + remote[n:]
    keys = [opens[:n], -opens[:n], width[:n] + width[n : 2 * n], -remote, remote, -direct * party]
    return np.array(keys, dtype=float).reshape(len(keys), n)
