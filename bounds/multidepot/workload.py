"""`workload`: a quick bound at any size, from the least work that each stop brings.

Each stop is entered once and left once. Its cheapest leg in, and what its cheapest leg out costs
beyond that, bound the driving. The work that must fall within a period bounds the vehicles.
"""

from typing import Any

import numpy as np

from paratransit.bounds.multidepot.arcs import (
    SLACK,
    Fleet,
    least_arc,
    may_follow,
    most_wait,
    pack_fleet,
)
from paratransit.bounds.multidepot.findings import post_findings
from paratransit.heuristics.multidepot.timing import Timing
from paratransit.instances.jit import lean_kernel
from paratransit.instances.routing import Instance
from paratransit.instances.travel import Floats, sealed
from paratransit.plans.job import Job

_BLOCK = 64
_MOMENTS = 150
"""The most starts, and the most ends, of the periods that are tried."""


def prepare(instance: Instance) -> None:
    nothing = np.zeros(0)
    _reduce(pack_fleet(instance).timing, _table(instance), 0, 0, nothing, nothing, True)


def run(instance: Instance, job: Job) -> None:
    post_findings(instance, job.board, "workload", min(len(instance.requests), 1))
    if not instance.requests:
        return
    fleet, n = pack_fleet(instance), len(instance.requests)
    entering, leaving = np.full((2, 2 * n), np.inf)
    entering[:n], leaving[n:] = fleet.terminals["out"], fleet.terminals["home"]
    table, prices = _table(instance), fleet.timing.tariff
    for inward in (True, False):
        for first in range(0, 2 * n, _BLOCK):
            if job.over:
                return
            _reduce(
                fleet.timing, table, first, min(first + _BLOCK, 2 * n), entering, leaving, inward
            )
        if not np.isfinite(entering).all() or not _has_room(instance):
            job.board.post_bound(np.inf, "workload")
            return
    driving = entering.sum() + leaving.sum()
    vehicles = max(_busiest(fleet, entering), _longest(instance, fleet, driving))
    running = prices.travel * driving if np.isfinite(driving) else np.inf
    post_findings(instance, job.board, "workload", vehicles, running)


def _table(instance: Instance) -> Floats:
    return sealed(instance.travel.minutes_table)


def _has_room(instance: Instance) -> bool:
    layouts = {layout for vehicle in instance.vehicles for layout in vehicle.layouts}
    loads = {request.load for request in instance.requests}
    return all(any(np.less_equal(load, layout).all() for layout in layouts) for load in loads)


@lean_kernel
def _reduce(
    timing: Timing, least: Floats, first: int, last: int, entering: Any, leaving: Any, inward: bool
) -> None:
    """Lower `entering`, or else `leaving`, by the legs out of stops `first` to before `last`."""
    n, stops = timing.requests, timing.stops
    for i in range(first, last):
        for j in range(2 * n):
            to_beat = entering[j] + (0.0 if inward else leaving[i])
            if least[stops[i].place, stops[j].place] >= to_beat or not may_follow(n, i, j):
                continue
            minutes, _ = least_arc(timing, i, j, most_wait(timing, i, j))
            if inward:
                entering[j] = min(entering[j], minutes)
            else:
                leaving[i] = min(leaving[i], minutes - entering[j])


def _busiest(fleet: Fleet, entering: Floats) -> float:
    """The shortest way in and the service are one unbroken task, as waiting could go before it."""
    stops = fleet.timing.stops[: len(entering)]
    work = entering + stops["service"]
    opens, closes = stops["opens"] - entering - SLACK, stops["closes"] + stops["service"] + SLACK
    ends, most = _some(closes[np.isfinite(closes)]), 0.0
    for start in _some(opens):
        end = ends[ends > start, None]
        inside = np.minimum(np.minimum(work, opens + work - start), end - (closes - work))
        busy = np.clip(inside, 0.0, end - start).sum(axis=1) / (end[:, 0] - start)
        most = max(most, busy.max(initial=0.0))
    return most


def _some(moments: Floats) -> Floats:
    moments = np.unique(moments)
    return moments[:: len(moments) // _MOMENTS + 1]


def _longest(instance: Instance, fleet: Fleet, driving: float) -> float:
    """All the work, over the longest day that a vehicle may have."""
    day = max(min(v.max_duration, v.latest - v.earliest) for v in instance.vehicles) + SLACK
    return (driving + fleet.timing.stops["service"].sum()) / day if day < np.inf else 0.0
