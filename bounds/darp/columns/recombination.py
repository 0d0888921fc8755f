"""Heuristic pricing that joins known fragments into new routes.

Columns that last a whole day converge slowly, since the same good fragments can be joined in
countless ways. A pool holds all those ways at once, and is far cheaper to price than the network.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.darp.columns.completion import (
    FRAGMENT,
    LONGEST_FRAGMENT,
    LOOKAHEAD,
    SLOTS,
    Completion,
    Fragments,
    complete_backwards,
    completion_cost,
    new_completion,
    next_place,
)
from paratransit.bounds.darp.columns.labels import Network, cell_start, closing_cost, start_cell
from paratransit.bounds.darp.columns.network import Route
from paratransit.bounds.darp.columns.schedule import Routes, flatten, route_times
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, inner, lean_kernel

_FRAGMENTS_A_REQUEST = 60


class FragmentPool:
    """The fragments of one class of vehicle. It begins with each request alone."""

    def __init__(self, net: Network) -> None:
        n, none = len(net.ride) - 1, np.zeros(0, np.int64)
        cost, ticks = (table[n + 1 : -1, :n].T for table in (net.cost, net.ticks))
        links = np.ascontiguousarray(cost, np.float32), np.ascontiguousarray(ticks, np.int16)
        self._pool = Fragments(np.zeros(0, FRAGMENT), none, none, none, *links)
        self.completion = new_completion(len(net.dual))
        """As of the latest `price`."""
        alone = np.flatnonzero(net.latest[:n] >= 0)
        self.add(net, flatten(list(np.column_stack([alone, alone + n + 1]))))

    def add(self, net: Network, routes: Routes) -> None:
        """Take in the routes' fragments. Past a limit, those that were idle longest are dropped."""
        new = np.zeros(len(routes.stops) // 2, FRAGMENT)
        new = new[: _split(net, routes, new)]
        records = np.concatenate([new, self._pool.records])
        kept = np.unique(records["key"], return_index=True)[1]
        if len(kept) > (most := _FRAGMENTS_A_REQUEST * len(net.ride)):
            idle = (records["idle"] * (records["size"] > 2))[kept]
            kept = kept[np.argpartition(idle, most)[:most]]
        records = records[kept[np.argsort(records["stops"][kept, 0], kind="stable")]]
        by_last, stops = np.argsort(records["last"], kind="stable"), np.arange(len(net.dual) + 1)
        self._pool = self._pool._replace(
            records=records,
            starting=np.searchsorted(records["stops"][:, 0], stops),
            by_last=by_last,
            ending=np.searchsorted(records["last"][by_last], stops),
        )

    def add_without(self, net: Network, requests: NDArray[np.bool_]) -> None:
        """Take in what is left of each fragment without these requests."""
        stops, sizes = self._pool.records["stops"], self._pool.records["size"]
        kept = ~np.tile(np.append(requests, True), 2)[stops]
        kept &= np.arange(LONGEST_FRAGMENT) < sizes[:, None]
        kept &= (kept.sum(axis=1) < sizes)[:, None]
        self.add(net, Routes(stops[kept].astype(np.int64), np.append(0, kept.sum(axis=1).cumsum())))

    def price(self, net: Network, count: int, penalty: float) -> tuple[float, list[Route]]:
        """The least reduced cost over the pool, and up to `count` good routes.

        So that the routes differ, each pays `penalty` for every earlier use of its requests.
        """
        size = len(net.dual)
        complete_backwards(net, self._pool, self.completion, np.zeros(size, bool))
        out = Routes(np.empty(count * 64 + size, np.int64), np.zeros(count + 1, np.int64))
        work = _Decoding(np.zeros(size), np.zeros(size), np.empty(size), np.empty(size, np.int64))
        least = _decode(net, self._pool, self.completion, work, penalty, out)
        return least, [route for route in np.split(out.stops, out.starts[1:])[:-1] if len(route)]


class _Decoding(NamedTuple):
    penalty: Floats
    """By stop. It is infinite for the stops of the route in hand."""
    uses: Floats
    """By stop: the routes so far that make it."""
    cost: Floats
    """By pickup: of getting there from the depot, in the cell that suits its best completion."""
    arrival: NDArray[np.int64]


@lean_kernel
def _split(net: Network, routes: Routes, out: Any) -> int:
    """Write the routes' fragments, if they are short enough, and return their number."""
    count = 0
    for k in range(len(routes.starts) - 1):
        first, aboard = routes.starts[k], 0
        for place in range(first, routes.starts[k + 1]):
            aboard += 1 if routes.stops[place] < len(net.ride) else -1
            if not aboard or place + 1 == routes.starts[k + 1]:  # pricing may forget a rider
                ends = routes.stops[first] < len(net.ride) and routes.stops[place] >= len(net.ride)
                if ends and place - first < LONGEST_FRAGMENT:
                    _describe(net, routes.stops[first : place + 1], out[count])
                    count += 1
                first = place + 1
    return count


@inline
def _describe(net: Network, stops: Route, fragment: Any) -> None:
    fragment.length, fragment.latest, fragment.ready, fragment.duration = route_times(net, stops)
    fragment.size, fragment.last = len(stops), stops[-1]
    for k in range(len(stops)):
        fragment.stops[k] = stops[k]
        fragment.key = fragment.key * 1_000_003 + stops[k] + 1


@lean_kernel
def _decode(
    net: Network,
    pool: Fragments,
    completion: Completion,
    work: _Decoding,
    penalty: float,
    out: Routes,
) -> float:
    """Build routes greedily, fragment by fragment. Returns the least reduced cost."""
    least, size, start = _best_starts(net, completion, work), 0, len(net.ride) - 1
    for k in range(len(out.starts) - 1):
        here, ready = start, 0
        while size + LONGEST_FRAGMENT < len(out.stops):
            number, ready = _next_fragment(net, pool, completion, work, here, ready)
            if number < 0:
                break
            fragment = pool.records[number]
            for j in range(fragment.size):
                out.stops[size + j] = fragment.stops[j]
                work.penalty[fragment.stops[j]] = np.inf
            here, size = np.int64(fragment.last), size + fragment.size  # type: ignore[assignment]
        out.starts[k + 1] = size
        for place in range(out.starts[k], size):
            stop = out.stops[place]
            work.uses[stop] += 1
            work.penalty[stop] = penalty * work.uses[stop] if stop < start else 0.0
    return least


@inner
def _best_starts(net: Network, completion: Completion, work: _Decoding) -> float:
    start, least = len(net.ride) - 1, np.inf
    for pickup in range(start):
        best, drive = np.inf, net.ticks[start, pickup]
        work.cost[pickup], work.arrival[pickup] = np.inf, 0
        for k in range(SLOTS):
            slot = completion.slots[pickup, k]
            cell = start_cell(net, slot.latest - drive)
            cost = net.cell_cost[cell] + net.cost[start, pickup]
            if slot.latest - drive >= net.earliest[start] and cost + slot.cost < best:
                best = cost + slot.cost
                work.cost[pickup], work.arrival[pickup] = cost, cell_start(net, cell) + drive
        least = min(least, best)
    return least


@inner
def _next_fragment(
    net: Network, pool: Fragments, completion: Completion, work: _Decoding, here: int, ready: int
) -> tuple[int, int]:
    """The best one with its penalties and its completion, or -1 for the depot; and its end."""
    start, chosen, end = len(net.ride) - 1, -1, 0
    best = np.inf if here == start else closing_cost(net, here, ready)
    for pickup in range(start):
        cost = work.cost[pickup] if here == start else net.cost[here, pickup]
        if cost + completion.least[pickup] + work.penalty[pickup] >= best:
            continue
        arrival = work.arrival[pickup] if here == start else ready + net.ticks[here, pickup]
        if cost + completion_cost(completion, pickup, arrival) + work.penalty[pickup] >= best:
            continue
        for number in range(pool.starting[pickup], pool.starting[pickup + 1]):
            fragment = pool.records[number]
            leaves = max(fragment.ready, arrival + fragment.duration)
            total = cost + fragment.cost
            if arrival > fragment.latest or total + completion.least[fragment.last] >= best:
                continue
            rest = completion_cost(completion, fragment.last, leaves)
            for j in range(fragment.size):
                total += work.penalty[fragment.stops[j]]
            if total + rest < best and _repeats(pool, completion, work, fragment, leaves):
                rest = max(rest, closing_cost(net, fragment.last, leaves))
            if total + rest < best:
                best, chosen, end = total + rest, number, leaves
    return chosen, end


@inline
def _repeats(pool: Fragments, completion: Completion, work: _Decoding, new: Any, time: int) -> bool:
    """Whether the best completion after a new fragment makes a stop of it, or of the route."""
    place = next_place(completion, new.last, time)
    for _ in range(LOOKAHEAD):
        if place < 0:
            break
        slot = completion.slots[place // SLOTS, place % SLOTS]
        later, place = pool.records[slot.fragment], slot.next
        for k in range(later.size):
            repeated = work.penalty[later.stops[k]] == np.inf
            for j in range(new.size):
                repeated |= new.stops[j] == later.stops[k]
            if repeated:
                return True
    return False
