"""The static subproblem of the trips that have not ended, packed for the search engine.

It is built afresh from the dispatcher's state for each search. So a search depends on nothing
but that state and its seeds, and cannot see a later call.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from paratransit.dispatch.state import Duty, State
from paratransit.heuristics.darp.time_dependent import (
    LIMIT,
    TimeDependentRules,
    tighten_time_dependent,
)
from paratransit.heuristics.lns import search_data
from paratransit.heuristics.lns.worker import Routes, Worker
from paratransit.heuristics.online.evaluation import RIDER, OnlineRules
from paratransit.heuristics.online.policy import Policy
from paratransit.heuristics.online.timetable import timetable
from paratransit.instances.arrays.stops import capacities
from paratransit.instances.booking import waits_from

_ROUNDING = 1e-9


class Subproblem:
    """A worker that holds the present routes of `duties`, and leaves `waiting` calls unserved."""

    def __init__(
        self, state: State, policy: Policy, seeds: Sequence[int], waiting: Sequence[int] = ()
    ) -> None:
        self._state, self.duties = state, [d for d in state.duties if d.left_for_depot is None]
        while True:
            aheads = (stop >> 1 for duty in self.duties for stop in duty.ahead if stop & 1)
            self.calls = sorted([*aheads, *waiting])
            self.index = {call: r for r, call in enumerate(self.calls)}
            self._routes = [self._route(duty) for duty in self.duties]
            self.worker = Worker(*self._pack(policy), *seeds)
            self.worker.load_routes(self._routes)
            # Where speeds vary, the engine may fail to time a route again. It then stays as it is.
            solution = self.worker.solution
            sizes = solution.routes["size"][solution.slot[: len(self.duties)]]
            kept = [d for d, size in zip(self.duties, sizes, strict=True) if size or not d.ahead]
            if len(kept) == len(self.duties):
                return
            self.duties = kept

    def without(self, call: int) -> Routes:
        """The present routes, less the stops of `call`."""
        n, r = len(self.calls), self.index[call]
        return [[stop for stop in route if stop % n != r] for route in self._routes]

    def commit(self, routes: Routes) -> bool:
        """Put routes that serve everyone into the state, unless one of them has no timetable."""
        n, state, changes = len(self.calls), self._state, []
        for v, (duty, route) in enumerate(zip(self.duties, routes, strict=True)):
            if route == self._routes[v]:
                continue
            timed = timetable(self.worker, v, route) if route else None
            if timed is None and (route or not self._returns_in_time(duty)):
                return False
            visits = zip(route, timed.times[1:] if timed else (), strict=False)
            stops = [(2 * self.calls[stop % n] + (stop >= n), time) for stop, time in visits]
            ahead = [(s, t) for s, t in stops if s & 1 or s >> 1 not in state.aboard]
            changes.append((duty, ahead))
        for duty, stops in changes:
            duty.ahead, duty.times = [stop for stop, _ in stops], [time for _, time in stops]
            duty.planned_at = state.clock
        self._routes = [list(route) for route in routes]
        return True

    def _returns_in_time(self, duty: Duty) -> bool:
        """Whether it is back in time with no more stops. On a matrix, they may be a shortcut."""
        place, _, free = self._state.next_origin(duty)
        leave = max(free, self._state.clock)
        back = leave + self._state.locator.travel.minutes(place, duty.vehicle.depot, leave)
        return not duty.driven or back <= duty.due + _ROUNDING

    def _route(self, duty: Duty) -> list[int]:
        n, index, aboard = len(self.calls), self.index, self._state.aboard
        on_board = [index[stop >> 1] for stop in duty.ahead if stop >> 1 in aboard]
        return [*sorted(on_board), *(index[stop >> 1] + n * (stop & 1) for stop in duty.ahead)]

    def _pack(self, policy: Policy) -> tuple[OnlineRules, search_data.SearchData]:
        state, tables, n = self._state, self._state.tables, len(self.calls)
        stops, limits, riders, starts = self._records()
        pickups, dropoffs, depots = stops[:n], stops[n : 2 * n], stops[2 * n :]
        direct = tables.minutes[pickups["place"], dropoffs["place"]]
        factor, slowest = limits["factor"][:n], state.locator.slowest
        pickups["ride_limit"] += factor * direct * slowest
        dropoffs["ride_limit"] = pickups["ride_limit"]
        sure = state.locator.travel.metric_minutes & (riders["vehicle"] < 0)
        search_data.tighten_windows(stops, direct * sure)
        # A vehicle that is out is timed from now, but one at its depot may leave at any time.
        leaves = np.where(starts == depots["place"], depots["closes"], depots["opens"])
        last = np.minimum(stops["closes"][: 2 * n], depots["closes"].max(initial=0.0))
        legs = tables.legs(
            np.concatenate([stops["place"][: 2 * n], starts]).astype(np.int64),
            stops["opens"] + stops["service"],
            np.concatenate([last + stops["service"][: 2 * n], leaves]),
        )
        tighten_time_dependent(clock := TimeDependentRules(legs, limits), stops, n)
        load, capacity = self._loads()
        minutes = search_data.read_only(tables.minutes)
        no_neighbours = np.zeros((2 * n, 0), np.int32)
        data = search_data.SearchData(
            *(n, stops, self._kinds(), np.concatenate([load, -load]), capacity),
            *(minutes, minutes, search_data.read_only(tables.minutes_to), no_neighbours),
            search_data.insertion_orders(stops, load.sum(axis=1), direct, minutes),
            policy.shortlist,
            not state.locator.travel.metric and n <= search_data.EXHAUSTIVE_REQUESTS,
        )
        return OnlineRules(clock, starts, riders, policy.lost_weight), data

    def _records(self) -> tuple[Any, Any, Any, Any]:
        """The engine's stops, ride limits, riders and vehicles' starts.

        A rider who is aboard gets a pickup of no duration at the vehicle's start.
        """
        state, now, base, n = self._state, self._state.clock, self._state.base, len(self.calls)
        depots, starts, vehicle_of = [], [], dict[int, int]()
        for v, duty in enumerate(self.duties):
            _, slot, free = state.next_origin(duty)
            longest = math.inf if duty.driven else duty.vehicle.max_duration
            depots.append((max(free, now), duty.due, 0, 0, 0, longest, duty.depot))
            starts.append(slot)
            vehicle_of |= {stop >> 1: v for stop in duty.ahead if stop >> 1 in state.aboard}
        pickups, dropoffs, limits, riders = [], [], [], []
        for call in self.calls:
            request, v = state.calls[call], vehicle_of.get(call, -1)
            pickup, dropoff, slot = request.pickup, request.dropoff, state.slots[2 * call + 1]
            if v < 0:
                (constant, factor), ready = base.ride_terms(request), waits_from(request)
                window, due = (max(pickup.earliest, now), pickup.latest), dropoff.latest
                pickups.append((*window, 0, 0, pickup.service, constant, state.slots[2 * call]))
            else:
                constant, factor, ready = math.inf, 0.0, None
                due = min(dropoff.latest, state.aboard[call])
                pickups.append((depots[v][0], depots[v][0], 0, 0, 0, constant, starts[v]))
            dropoffs.append((dropoff.earliest, due, 0, 0, dropoff.service, constant, slot))
            limits.append((constant, factor, constant))
            riders.append((math.inf if ready is None else ready, v))
        limits += [(math.inf, 0.0, math.inf)] * n + [(depot[5], 0.0, depot[5]) for depot in depots]
        return (
            np.array([*pickups, *dropoffs, *depots], search_data.STOP),
            np.array(limits, LIMIT),
            np.array(riders, RIDER),
            np.array(starts, np.uint32),
        )

    def _loads(self) -> tuple[Any, Any]:
        spaces = len(self._state.base.spaces)
        load = np.array([self._state.load(c) for c in self.calls], np.int64).reshape(-1, spaces)
        capacity = capacities([self._state.layouts(duty) for duty in self.duties], spaces)
        used = load.any(axis=0)
        return np.ascontiguousarray(load[:, used]), np.ascontiguousarray(capacity[:, :, used])

    def _kinds(self) -> Any:
        """The engine's vehicle records. One that has left its depot is a kind of its own."""
        kinds: dict[object, int] = {}
        keys = (duty.vehicle.name if duty.driven else duty.kind for duty in self.duties)
        records = [(0.0, kinds.setdefault(key, len(kinds))) for key in keys]
        return np.array(records, search_data.VEHICLE)
