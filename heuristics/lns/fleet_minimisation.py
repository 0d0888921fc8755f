"""Serving every request, and then doing so with fewer vehicles where they have fixed costs.

A request's weight grows with each iteration that leaves it unserved, until it ejects lighter ones,
as with the absence counters of Christiaens & Vanden Berghe (2020). To save a vehicle, its route is
emptied, and a limit on fixed costs keeps another from being opened in its place.
"""

import math
from dataclasses import replace

from paratransit.heuristics.lns.annealing import Batch
from paratransit.heuristics.lns.driver import SearchThread
from paratransit.heuristics.lns.routing_driver import RoutingDriver
from paratransit.heuristics.lns.worker import Snapshot, Worker

# Shares of the job.
SYNC_INTERVAL = 0.01
PATIENCE = 0.15
"""How long an ejection search may go on without serving one more request."""
STAGE_END = 0.6
"""When fleet minimisation ends. After it, only the cost is worked on."""

# In units of a stop's running cost.
FIRST_WEIGHT = 10.0
TEMPERATURE = 0.7
LEAST_FIXED_COST = 3.0
"""A vehicle that costs less is left to the annealing."""

WEIGHT_GROWTH = 0.01
"""The share of its first weight that an unserved request gains in each iteration."""

_FIXED_COST_SCALE = 2.0**-60
"""Fixed costs are scaled by this, so that their limit counts them and acceptance does not."""


def minimise_unserved(driver: RoutingDriver) -> None:
    if driver.best.unserved:
        _ejection_search(driver, driver.best, math.inf, 0, STAGE_END)


def minimise_fleet(driver: RoutingDriver) -> list[Snapshot]:
    """The last two solutions that were reached, that with the fewest vehicles first."""
    reached, costs = [driver.best], driver.setup.data.vehicles["fixed_cost"]
    end = driver.spent + _stage_share(driver) * (STAGE_END - driver.spent)
    while driver.spent < end:
        last = reached[0]
        used = [vehicle for vehicle, route in enumerate(last.routes) if route]
        costly = [v for v in used if costs[v] > LEAST_FIXED_COST * driver.stop_cost]
        if not costly or len(used) <= driver.job.incumbent.details.get("vehicles_bound", 1):
            break
        emptied = min(costly, key=lambda vehicle: len(last.routes[vehicle]) / costs[vehicle])
        routes = [[] if vehicle == emptied else route for vehicle, route in enumerate(last.routes)]
        unserved = last.unserved + len(last.routes[emptied]) // 2
        start = replace(last, unserved=unserved, routes=routes)
        limit = driver.fixed_cost(last) - 1e-3 * costs[emptied]
        found = _ejection_search(driver, start, limit, last.unserved, end)
        if found.unserved > last.unserved:
            break
        reached = [found, last]
    return reached


def _stage_share(driver: RoutingDriver) -> float:
    """Where fixed costs are the smaller part, a vehicle that is hard to save costs more in detours.

    A run by iterations keeps the whole stage, and so the plan that its seed has always given.
    """
    fixed = driver.fixed_cost(driver.best)
    if driver.job.repeatable or 2 * fixed >= driver.best.cost:
        return 1.0
    return (fixed / (driver.best.cost - fixed)) ** 2


def _ejection_search(
    driver: RoutingDriver, start: Snapshot, limit: float, target: int, end: float
) -> Snapshot:
    """The solution with the fewest unserved, down to `target`, with fixed costs within `limit`."""
    data, unit = driver.setup.data, driver.stop_cost
    vehicles = data.vehicles.copy()
    vehicles["fixed_cost"] *= _FIXED_COST_SCALE
    moves = driver.setup.moves._replace(near_unserved=0.5, cross_exchange=0.3)
    # With no limit to keep, serving a request outweighs any detour from the start.
    weight = unit * (FIRST_WEIGHT if limit < math.inf else 1e3)
    batch = Batch(0, TEMPERATURE * unit, WEIGHT_GROWTH * weight, until_unserved=target)

    def begin(worker: Worker) -> None:
        worker.data = data._replace(vehicles=vehicles)
        worker.state["max_fixed_cost"] = limit * _FIXED_COST_SCALE
        worker.solution.weight[:] = weight
        worker.load_routes(start.routes)

    def work(thread: SearchThread, worker: Worker) -> Snapshot:
        # Watching the others saves time, but makes the outcome depend on their pace.
        watched = [worker] if driver.job.repeatable else driver.workers
        while min(w.state["unserved"] for w in watched) > target and thread.has_time(until):
            thread.step(worker.anneal, moves, batch, until)
        return worker.best()

    driver.each(begin, driver.workers)
    best, give_up = start, driver.spent + PATIENCE
    while best.unserved > target and driver.spent < min(give_up, end):
        until = driver.spent + SYNC_INTERVAL
        found = min(driver.each(work, driver.threads, driver.workers))
        found = replace(found, cost=found.cost + driver.fixed_cost(found))
        if found.unserved < best.unserved:
            best, give_up = found, driver.spent + PATIENCE
        driver.offer(found)
    for worker in driver.workers:
        worker.data, worker.state["max_fixed_cost"] = data, math.inf
    return best
