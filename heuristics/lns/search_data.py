"""`SearchData`: the records that the engine's kernels read, built from a `ProblemData`.

Request r is picked up at stop r and dropped at stop n + r. Stop 2n + v is vehicle v's depot: its
window is the shift, and its ride limit is the limit on the route's duration. Times are minutes.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.instances.arrays.compatibility import compatibility
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.arrays.stops import capacities, narrowed
from paratransit.instances.routing import Instance
from paratransit.instances.travel.lazy_matrix import is_stored
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline

EXHAUSTIVE_REQUESTS = 8
_MAX_DEPOT_LEGS = 20_000_000
"""Past so many pairs of a depot and a stop, remoteness is judged from a sample of the depots."""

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
    """For each stop, the stops nearest in space and time, itself first. Filled by `search`."""
    orders: Floats
    """Rows of keys by request. Each is one order in which to insert."""
    shortlist: int
    """How many insertions are shortlisted at the first try."""
    exhaustive: bool
    """Evaluate every insertion. A tiny day can afford it where the filters may miss one."""
    allowed: Any = np.zeros((0, 0), np.bool_)
    """By vehicle and group, as in `Compatibility`. Empty if any vehicle may carry any request."""
    group: Any = np.zeros(0, np.uint32)


def pack_search_data(
    instance: Instance, length: Floats, shortlist: int = 1, exhaustive: bool | None = None
) -> SearchData:
    """By default, `exhaustive` is set on a tiny day whose detours may be shortcuts."""
    problem, travel, n = pack(instance), instance.travel, len(instance.requests)
    vehicles, given, minutes = problem.fleet, problem.stops, travel.minutes_table
    stops = np.zeros(2 * n + len(vehicles), STOP)
    for name in ("earliest", "latest", "service", "place"):
        stops[name][: 2 * n] = getattr(given, name)
    stops["ride_limit"][: 2 * n] = np.tile(given.ride_limit, 2)
    stops[2 * n :] = [(v.earliest, v.latest, 0, 0, 0, v.max_duration, v.depot) for v in vehicles]
    direct = minutes[given.place[:n], given.place[n:]]
    tighten_windows(stops, direct if travel.metric_minutes else np.zeros(n))
    used = given.load.any(axis=0)
    capacity = capacities([vehicle.layouts for vehicle in vehicles], len(instance.spaces))
    records = [(v.fixed_cost, k) for k, kind in enumerate(problem.kinds) for v in kind[:n]]
    allowed, group = compatibility(vehicles, instance.requests)
    return SearchData(
        n,
        stops,
        np.array(records, VEHICLE),
        np.ascontiguousarray(given.load[:, used]),
        np.ascontiguousarray(capacity[:, :, used]),
        read_only(minutes),
        read_only(length),
        read_only(length if is_stored(length) and np.array_equal(length, length.T) else length.T),
        np.zeros((2 * n, 0), np.int32),
        insertion_orders(stops, given.load[:n].sum(axis=1), direct, minutes),
        shortlist,
        not travel.metric and n <= EXHAUSTIVE_REQUESTS if exhaustive is None else exhaustive,
        np.zeros((0, 0), np.bool_) if allowed.all() else allowed,
        group,
    )


@inline
def may_carry(data: SearchData, vehicle: Any, request: int) -> bool:
    return not len(data.allowed) or data.allowed[vehicle, data.group[request]]


def read_only(table: Floats) -> Floats:
    """A contiguous, read-only view, so that one compiled kernel serves every table."""
    if not is_stored(table):
        return table
    view = np.ascontiguousarray(table, dtype=float).view()
    view.flags.writeable = False
    return view


def tighten_windows(stops: Any, direct: Floats) -> None:
    """Set `opens` and `closes` by the other end's window, the direct trip and the ride limit."""
    stops["opens"], stops["closes"] = stops["earliest"], stops["latest"]
    pickups, ends = stops[: len(direct)], stops[: 2 * len(direct)]
    least, most = pickups["service"] + direct, pickups["service"] + pickups["ride_limit"]
    ends["opens"], ends["closes"] = narrowed(ends["opens"], ends["closes"], least, most)


def finite_closes(stops: Any) -> Floats:
    """`closes`, cut off a day after the last opening."""
    return np.minimum(stops["closes"], stops["opens"].max(initial=0.0) + 1440)


def insertion_orders(stops: Any, party: Any, direct: Floats, minutes: Floats) -> Floats:
    """Sort keys: early, late, narrow, remote, near and large requests first."""
    n = len(direct)
    opens, width = stops["opens"], finite_closes(stops) - stops["opens"]
    depots = np.unique(stops["place"][2 * n :])
    remote = np.full(2 * n, 1e9)
    for depot in depots[:: 1 + len(depots) * 2 * n // _MAX_DEPOT_LEGS]:
        np.minimum(remote, minutes[depot, stops["place"][: 2 * n]], out=remote)
    remote = remote[:n] + remote[n:]
    keys = [opens[:n], -opens[:n], width[:n] + width[n : 2 * n], -remote, remote, -direct * party]
    return np.array(keys, dtype=float).reshape(len(keys), n)
