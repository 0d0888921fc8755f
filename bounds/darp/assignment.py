"""The `assignment` bound: each stop has one successor and one predecessor, and nothing more.

It is a minimum-cost flow for OR-Tools. On a large instance each stop keeps only its cheapest arcs.
One arc to a hub stands for all the others, at the cost of the cheapest of them, and the hub leads
anywhere. That can only lower the optimum.
"""

import math
from collections.abc import Iterator

import numpy as np
from ortools.graph.python import min_cost_flow

from paratransit.bounds.darp.arcs import ROUNDING, Arcs
from paratransit.bounds.darp.preprocessing import Preprocessed, load_tables, preprocess
from paratransit.instances.routing import Instance
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

NAME = "assignment"
MAX_ARCS = 100_000
"""OR-Tools cannot be interrupted, and solves a flow of this size in a fraction of a second."""

Links = tuple[np.ndarray, np.ndarray, Floats]
"""Tails, heads and costs."""

prepare = load_tables


def run(instance: Instance, job: Job) -> None:
    if problem := preprocess(instance, job, NAME):
        raise_bound(problem, job)


def raise_bound(problem: Preprocessed, job: Job, method: str = NAME) -> None:
    for bound in assignment_bounds(problem.arcs, job):
        problem.post_by_arcs(bound, method)


def assignment_bounds(arcs: Arcs, job: Job) -> Iterator[float]:
    """The sum of each stop's cheapest way in, then the assignment's cost, as time allows."""
    count, vehicle = len(arcs.place), arcs.opening.min()
    entry = arcs.opening - vehicle if math.isfinite(vehicle) else arcs.opening
    for rows in arcs.blocks():
        if job.over:
            return
        entry = np.minimum(entry, arcs.costs_from(rows).min(axis=0))
    base = float(entry.sum() + arcs.fewest * vehicle) * (1 - ROUNDING)
    yield base
    if math.isinf(base):
        return
    # Nodes: the stops as tails, the stops as heads, the depot as either, and the hub.
    stops, leave, arrive, hub = np.arange(count), 2 * count, 2 * count + 1, 2 * count + 2
    links = [
        (np.full(count, leave), count + stops, arcs.opening - vehicle - entry),
        (stops, np.full(count, arrive), arcs.closing),
        (np.full(count, hub), count + stops, np.zeros(count)),
    ]
    for rows in arcs.blocks():
        if job.over:
            return
        links += _cheapest(arcs.costs_from(rows) - entry, stops[rows], hub)
    supply = np.concatenate([np.repeat([1, -1], count), [arcs.fewest, -arcs.fewest, 0]])
    yield base + _least_flow(links, supply, (arrive, leave, vehicle, arcs.most - arcs.fewest))


def _cheapest(costs: Floats, tails: np.ndarray, hub: int) -> list[Links]:
    count = costs.shape[1]
    kept = min(MAX_ARCS // count, count - 1)  # one stop in each row is the tail itself
    heads = np.argpartition(costs, kept, axis=1)[:, : kept + 1]
    least = np.take_along_axis(costs, heads, axis=1)
    return [
        (np.repeat(tails, kept), count + heads[:, :kept].ravel(), least[:, :kept].ravel()),
        (tails, np.full(len(tails), hub), least[:, kept]),
    ]


def _least_flow(
    links: list[Links], supply: np.ndarray, spare: tuple[int, int, float, int]
) -> float:
    """Links carry one unit. `spare` is the tail, head, cost and capacity of one more arc."""
    tails, heads, costs = map(np.concatenate, zip(*links, strict=True))
    real = np.isfinite(costs)
    tails, heads, costs, room = (
        np.append(values[real], last)
        for values, last in zip((tails, heads, costs, np.ones_like(tails)), spare, strict=True)
    )
    # OR-Tools multiplies whole costs by the number of nodes, and adds them up along paths.
    scale = 2.0**59 / len(supply) ** 2 / max(costs.max(), 1.0)
    flow = min_cost_flow.SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(tails, heads, room, (costs * scale).astype(np.int64))
    flow.set_nodes_supplies(np.arange(len(supply)), supply)
    status = flow.solve()
    if status == flow.INFEASIBLE:
        return math.inf
    return flow.optimal_cost() / scale * (1 - ROUNDING) if status == flow.OPTIMAL else 0.0
