"""Fitting everyone in: first into the fleet, and then into fewer vehicles where they cost money.

A request grows heavier with each iteration that leaves it out, until it pushes out lighter ones.
To spare a vehicle, its route is emptied, and no vehicle may be opened in its place.
"""

import math
from dataclasses import replace

from paratransit.heuristics.lns.anneal import Batch
from paratransit.heuristics.lns.worker import Snapshot
from paratransit.heuristics.lns.workers import SearchThread, Workers

STRETCH = 0.01
PATIENCE = 0.15
"""The share of the job that may pass with no progress."""
LAST = 0.6
"""The share of the job after which only the cost is worked on."""

# In units of a stop's running cost.
FIRST_WEIGHT = 10.0
TEMPERATURE = 0.7
WORTH_SPARING = 3.0

WEIGHT_GROWTH = 0.01
"""The share of its first weight that a request gains each time."""

_TOKEN = 2.0**-60
"""Fixed costs are scaled by this, so that the budget counts them and acceptance does not."""


def serve_all(workers: Workers) -> None:
    if workers.best.unserved:
        _press(workers, workers.best, math.inf, 0)


def spare_vehicles(workers: Workers) -> list[Snapshot]:
    """The plans with the fewest vehicles that were reached, the fewest first."""
    reached, costs = [workers.best], workers.setup.data.vehicles["fixed_cost"]
    while workers.spent < LAST:
        last = reached[0]
        used = [vehicle for vehicle, route in enumerate(last.routes) if route]
        dear = [vehicle for vehicle in used if costs[vehicle] > WORTH_SPARING * workers.stop_cost]
        if not dear or len(used) <= workers.job.incumbent.details.get("vehicles_bound", 1):
            break
        spared = min(dear, key=lambda vehicle: len(last.routes[vehicle]) / costs[vehicle])
        routes = [[] if vehicle == spared else route for vehicle, route in enumerate(last.routes)]
        start = replace(last, unserved=last.unserved + len(last.routes[spared]) // 2, routes=routes)
        found = _press(
            workers, start, workers.fixed_cost(last) - 1e-3 * costs[spared], last.unserved
        )
        if found.unserved > last.unserved:
            break
        reached = [found, last]
    return reached


def _press(workers: Workers, start: Snapshot, budget: float, target: int) -> Snapshot:
    """The plan with the fewest unserved, down to `target`, within a budget for fixed costs."""
    data, unit = workers.setup.data, workers.stop_cost
    vehicles = data.vehicles.copy()
    vehicles["fixed_cost"] *= _TOKEN
    moves = workers.setup.moves._replace(near_unserved=0.5, tail_swaps=0.3)
    # With no budget to keep, serving a request outweighs any detour from the start.
    weight = unit * (FIRST_WEIGHT if budget < math.inf else 1e3)
    batch = Batch(
        0, TEMPERATURE * unit, weight_growth=WEIGHT_GROWTH * weight, until_unserved=target
    )

    def begin(thread: SearchThread) -> None:
        thread.worker.data = data._replace(vehicles=vehicles)
        thread.worker.state["budget"] = budget * _TOKEN
        thread.worker.solution.weight[:] = weight
        thread.worker.load_routes(start.routes)

    def work(thread: SearchThread) -> Snapshot:
        # Watching the others saves time, and would make the outcome depend on their pace.
        watched = [thread] if workers.job.repeatable else workers.threads
        while min(m.worker.state["unserved"] for m in watched) > target and thread.has_time(until):
            thread.step(moves, batch, until)
        return thread.worker.best()

    workers.each(begin)
    best, give_up = start, workers.spent + PATIENCE
    while best.unserved > target and workers.spent < min(give_up, LAST):
        until = workers.spent + STRETCH
        found = min(workers.each(work))
        found = replace(found, cost=found.cost + workers.fixed_cost(found))
        if found.unserved < best.unserved:
            best, give_up = found, workers.spent + PATIENCE
        workers.offer(found)
    for thread in workers.threads:
        thread.worker.data, thread.worker.state["budget"] = data, math.inf
    return best
