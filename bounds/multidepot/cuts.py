"""`cuts`: the classic problem's bounds, on windows that are widened by the longest delay.

Every route of ours is a route there. A leg costs its least driving and waiting, and delay and
excess ride cost nothing. It is weaker than column generation, and works at any size.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from paratransit.bounds import cuts
from paratransit.bounds.arcs import Arcs
from paratransit.bounds.assignment import assignment_bounds
from paratransit.bounds.cuts.journeys import list_times
from paratransit.bounds.multidepot.arcs import SLACK, least_arc, most_wait, pack_fleet
from paratransit.bounds.multidepot.findings import post_findings
from paratransit.bounds.vehicles import fewest_vehicles
from paratransit.heuristics.multidepot.timing import Timing
from paratransit.instances.jit import lean_kernel
from paratransit.instances.pruning import Pruned, prune
from paratransit.instances.routing import Instance, Request
from paratransit.instances.tariff import tariff
from paratransit.plans.job import Job

NAME = "cuts"


def prepare(instance: Instance) -> None:
    _ = instance.travel.minutes_table
    _price_arcs(pack_fleet(instance).timing, np.zeros((0, 0)), np.zeros((0, 0), np.bool_), 0, 0)
    cuts.compile_kernels()


def run(instance: Instance, job: Job) -> None:
    for _ in climb(instance, job):
        pass


def climb(instance: Instance, job: Job) -> Iterator[None]:
    """Post better and better bounds. It pauses after each round of cuts."""
    board, n = job.board, len(instance.requests)
    post_findings(instance, board, NAME, min(n, 1))
    if not n or not instance.vehicles or job.over:
        return
    relaxed = replace(instance, requests=tuple(_widened(instance, r) for r in instance.requests))
    pruned = prune(relaxed)
    fewest = math.inf if pruned.hopeless else fewest_vehicles(relaxed, pruned, job)
    post_findings(instance, board, NAME, fewest)
    if board.bound == math.inf or (arcs := _list_arcs(instance, pruned, int(fewest), job)) is None:
        return
    for bound in assignment_bounds(arcs, job):
        post_findings(instance, board, NAME, _days_of_work(instance, bound), bound)
    if n > cuts.MOST_REQUESTS or board.bound == math.inf:
        return
    for bound in cuts.cut_bounds(arcs, list_times(relaxed, pruned), job):
        post_findings(instance, board, NAME, _days_of_work(instance, bound), bound)
        yield


def _widened(instance: Instance, request: Request) -> Request:
    delay = tariff(instance.settings).max_delay
    pickup, dropoff = (
        replace(end, latest=end.latest + delay) for end in (request.pickup, request.dropoff)
    )
    return replace(request, pickup=pickup, dropoff=dropoff, max_ride=instance.ride_limit(request))


def _days_of_work(instance: Instance, running: float) -> float:
    """The minutes that `running` must pay for, and all service, over the longest day."""
    prices = tariff(instance.settings)
    dearest = max(prices.travel, prices.wait)
    day = max(min(v.max_duration, v.latest - v.earliest) for v in instance.vehicles) + SLACK
    service = sum(request.pickup.service + request.dropoff.service for request in instance.requests)
    return (running / dearest + service) / day if dearest and day < math.inf else 0.0


def _list_arcs(instance: Instance, pruned: Pruned, fewest: int, job: Job) -> Arcs | None:
    """Each stop is a place of its own, since a leg's cost depends on the windows at its ends."""
    fleet, n = pack_fleet(instance), len(instance.requests)
    opening, closing = np.full((2, 2 * n), np.inf)
    for costs, minutes in (
        (opening[:n], fleet.terminals["out"]),
        (closing[n:], fleet.terminals["home"]),
    ):
        np.multiply(minutes, fleet.timing.tariff.travel, out=costs, where=np.isfinite(minutes))
    table, most = np.zeros((2 * n, 2 * n)), min(len(instance.vehicles), n)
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
