"""`cuts`: the classic problem's bounds, on windows that are widened by the longest delay.

Every route of ours is a route there. A leg costs its least driving and waiting, and delay and
excess ride cost nothing. With `sharing`, it is weaker than column generation and works at any size.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from paratransit.bounds.darp import cuts
from paratransit.bounds.darp.arcs import Arcs
from paratransit.bounds.darp.assignment import assignment_bounds
from paratransit.bounds.darp.cuts.journeys import list_times
from paratransit.bounds.darp.vehicles import fewest_vehicles
from paratransit.bounds.multidepot.arcs import SLACK, Fleet, least_arc, most_wait, pack_fleet
from paratransit.bounds.multidepot.posting import post_bounds
from paratransit.bounds.multidepot.sharing import least_driving, least_running_cost
from paratransit.heuristics.multidepot.timing import Timing
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.arrays.pruning import Pruned
from paratransit.instances.routing import Instance, Request
from paratransit.instances.settings.tariff import tariff
from paratransit.kernels.jit import lean_kernel
from paratransit.plans.job import Incumbent, Job

NAME = "cuts"


def prepare(instance: Instance) -> None:
    fleet = pack_fleet(instance)
    least_running_cost(instance.travel, fleet)
    _price_arcs(fleet.timing, np.zeros((0, 0)), np.zeros((0, 0), np.bool_), 0, 0)
    cuts.compile_kernels()


def run(instance: Instance, job: Job) -> None:
    for _ in post_rising_bounds(instance, job):
        pass


def post_rising_bounds(instance: Instance, job: Job) -> Iterator[None]:
    """Post better and better bounds. It pauses after each round of cuts."""
    incumbent, n = job.incumbent, len(instance.requests)
    post_bounds(instance, incumbent, NAME, min(n, 1))
    if not n or not instance.vehicles or job.over:
        return
    fleet = pack_fleet(instance)
    vehicles = _vehicles_for(instance, least_driving(instance.travel, fleet))
    post_bounds(instance, incumbent, NAME, vehicles, least_running_cost(instance.travel, fleet))
    widened = tuple(_widened(instance, request) for request in instance.requests)
    relaxed = pack(replace(instance, requests=widened))
    pruned = relaxed.pruned
    fewest = math.inf if pruned.hopeless else fewest_vehicles(relaxed, pruned, job)
    post_bounds(instance, incumbent, NAME, fewest)
    if incumbent.bound == math.inf or (arcs := _list_arcs(fleet, pruned, int(fewest), job)) is None:
        return
    for bound in assignment_bounds(arcs, job):
        _post(instance, incumbent, bound)
    if n > cuts.MAX_REQUESTS or incumbent.bound == math.inf:
        return
    for bound in cuts.cut_bounds(arcs, list_times(relaxed, pruned), job):
        _post(instance, incumbent, bound)
        yield


def _widened(instance: Instance, request: Request) -> Request:
    delay = tariff(instance.settings).max_delay
    pickup, dropoff = (
        replace(end, latest=end.latest + delay) for end in (request.pickup, request.dropoff)
    )
    return replace(request, pickup=pickup, dropoff=dropoff, max_ride=instance.ride_limit(request))


def _post(instance: Instance, incumbent: Incumbent, running: float) -> None:
    """The arcs' cost is for driving and waiting, so it also bounds their minutes."""
    prices = tariff(instance.settings)
    dearest = max(prices.travel, prices.wait)
    vehicles = _vehicles_for(instance, running / dearest if dearest else 0.0)
    post_bounds(instance, incumbent, NAME, vehicles, running)


def _vehicles_for(instance: Instance, minutes: float) -> float:
    """The vehicles needed for these minutes and all service, if each works the longest day."""
    day = max(min(v.max_duration, v.latest - v.earliest) for v in instance.vehicles) + SLACK
    service = sum(request.pickup.service + request.dropoff.service for request in instance.requests)
    return (minutes + service) / day if day < math.inf else 0.0


def _list_arcs(fleet: Fleet, pruned: Pruned, fewest: int, job: Job) -> Arcs | None:
    """Each stop is a place of its own, since a leg's cost depends on the windows at its ends."""
    n = fleet.timing.requests
    opening, closing = np.full((2, 2 * n), np.inf)
    for costs, minutes in (
        (opening[:n], fleet.terminals["out"]),
        (closing[n:], fleet.terminals["home"]),
    ):
        np.multiply(minutes, fleet.timing.tariff.travel, out=costs, where=np.isfinite(minutes))
    table, most = np.zeros((2 * n, 2 * n)), min(sum(map(len, pruned.kinds)), n)
    arcs = Arcs(table, np.arange(2 * n), pruned.arcs.copy(), opening, closing, fewest, most)
    for rows in arcs.blocks():
        if job.over:
            return None
        _price_arcs(fleet.timing, table, arcs.allowed, rows.start, rows.stop)
    return arcs


@lean_kernel
def _price_arcs(timing: Timing, table: Any, allowed: Any, first: int, last: int) -> None:
    for i in range(first, last):
        for j in range(len(table)):
            if allowed[i, j]:
                minutes, wait = least_arc(timing, i, j, most_wait(timing, i, j))
                allowed[i, j] = minutes < np.inf
                if allowed[i, j]:
                    table[i, j] = timing.tariff.travel * minutes + timing.tariff.wait * wait
