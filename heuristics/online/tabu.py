"""The tabu search of the paper's sections 3.2 to 3.4. A move takes one request to another route.

Each arc of the sparse graph offers two moves: either end joins the route of the other. What a
removal saves and an insertion costs is kept until the route changes.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.lns.candidate import take_route
from paratransit.heuristics.lns.recreate import evaluate_shortlist
from paratransit.heuristics.lns.ruin import position_of, remove
from paratransit.heuristics.lns.rules import shortlist_route
from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.solution import SECOND_CANDIDATE, Solution, end_iteration
from paratransit.heuristics.online.assignment import Assignment
from paratransit.heuristics.online.evaluation import OnlineRules
from paratransit.kernels.jit import inner, lean_kernel, spliced
from paratransit.kernels.rng import below

PENALTY = 0.015
"""λ of the frequency penalty, as in Cordeau & Laporte (2003), whom the paper follows."""
PATIENCE = 5
"""Iterations without an improvement, after which the sparse graph grows by half."""

ARC = np.dtype([("tail", "i8"), ("head", "i8"), ("uses", "i8")])
PAIR = np.dtype([("delta", "f8"), ("version", "i8"), ("tabu_until", "i8")])
COUNTERS = np.dtype([(name, "i8") for name in "iteration least active stuck tenure".split()])


class Memory(NamedTuple):
    counters: Any
    """The first `active` arcs form the granular graph. The first `least` have reduced cost 0."""
    arcs: Any
    pairs: Any
    """By request and vehicle: the cost of joining it or of leaving it, at a version of its route,
    and the iteration until which the request may not return."""
    versions: Any


def new_memory(data: SearchData, assignment: Assignment) -> Memory:
    arcs, counters = np.zeros(len(assignment.tails), ARC), np.zeros(1, COUNTERS)
    arcs["tail"], arcs["head"] = assignment.tails, assignment.heads
    counters["least"] = counters["active"] = np.count_nonzero(assignment.reduced <= 0)
    counters["tenure"] = 1 + 7.5 * np.log10(data.requests + 1)
    fleet = len(data.vehicles)
    return Memory(counters, arcs, np.zeros((data.requests, fleet), PAIR), np.ones(fleet, np.int64))


@lean_kernel
def search(
    rules: OnlineRules,
    data: SearchData,
    solution: Solution,
    memory: Memory,
    iterations: int,
    placed: Any,
) -> None:
    """First each row of `placed`, a request and a vehicle, is inserted if it fits."""
    counters = memory.counters[0]
    for k in range(len(placed) + iterations):
        if k < len(placed):
            _move(rules, data, solution, memory, placed[k, 0], placed[k, 1])
            continue
        counters.iteration += 1
        request, vehicle, arc = _best_move(rules, data, solution, memory)
        cost, unserved = solution.state[0].best_cost, solution.state[0].best_unserved
        if request >= 0:
            _move(rules, data, solution, memory, request, vehicle)
        if arc >= 0:
            memory.arcs[arc].uses += 1
        counters.stuck += 1
        if solution.state[0].best_cost < cost or solution.state[0].best_unserved < unserved:
            counters.active, counters.stuck = counters.least, 0
        elif counters.stuck >= PATIENCE or request < 0:
            counters.active, counters.stuck = min(counters.active * 3 // 2 + 1, len(memory.arcs)), 0


@spliced
def _best_move(
    rules: OnlineRules, data: SearchData, solution: Solution, memory: Memory
) -> tuple[int, int, int]:
    """The request, its new vehicle and the arc, or −1. Serving one more beats any other move."""
    counters, state, n = memory.counters[0], solution.state[0], data.requests
    best, least = (-1, -1, -1), np.inf
    for k in range(state.unserved):
        for vehicle in range(len(data.vehicles)):
            delta = _move_cost(rules, data, solution, memory, solution.unserved[k], vehicle)
            if delta < least:
                best, least = (solution.unserved[k], vehicle, -1), delta
    scale = PENALTY * state.cost * np.sqrt(n * len(data.vehicles)) / counters.iteration
    for k in range(0 if least < np.inf else counters.active):
        arc = memory.arcs[k]
        for request, host in ((arc.head, arc.tail), (arc.tail, arc.head)):
            home = solution.vehicle_of[request] if request < n else -1
            vehicle = solution.vehicle_of[host] if host < n else host - n
            if home < 0 or vehicle < 0 or vehicle == home:
                continue
            change = _move_cost(rules, data, solution, memory, request, vehicle)
            if change < np.inf:
                change += _move_cost(rules, data, solution, memory, request, home)
            aspires = state.cost + change < state.best_cost - 1e-6
            if aspires or memory.pairs[request, vehicle].tabu_until < counters.iteration:
                change += scale * arc.uses if change > 0 else 0.0
                if change < least:
                    best, least = (request, vehicle, k), change
    return best


@inner
def _move_cost(
    rules: OnlineRules,
    data: SearchData,
    solution: Solution,
    memory: Memory,
    request: int,
    vehicle: int,
) -> float:
    """What the vehicle's route gains in cost if the request joins it, or if it is there, leaves."""
    pair = memory.pairs[request, vehicle]
    if pair.version != memory.versions[vehicle]:
        pair.version, cost = memory.versions[vehicle], solution.routes[solution.slot[vehicle]].cost
        pair.delta = np.inf
        if solution.vehicle_of[request] != vehicle:
            if _try_insertion(rules, data, solution, request, vehicle):
                pair.delta = solution.routes[solution.slot[SECOND_CANDIDATE]].cost - cost
        elif _take_out(rules, data, solution, request):
            pair.delta = solution.routes[solution.slot[vehicle]].cost - cost
            end_iteration(data, solution, False)
    return pair.delta


@inner
def _move(
    rules: OnlineRules,
    data: SearchData,
    solution: Solution,
    memory: Memory,
    request: int,
    vehicle: int,
) -> None:
    """Move the request to the vehicle if it fits, and make its return tabu."""
    home, counters = solution.vehicle_of[request], memory.counters[0]
    left = home < 0 or _take_out(rules, data, solution, request)
    moved = left and _try_insertion(rules, data, solution, request, vehicle)
    if moved:
        take_route(rules, data, solution, SECOND_CANDIDATE)
        solution.vehicle_of[request] = vehicle
        memory.versions[vehicle] += 1
    if moved and home >= 0:
        memory.versions[home] += 1
        tenure = counters.tenure // 2 + below(solution.rng, counters.tenure + 1)
        memory.pairs[request, home].tabu_until = counters.iteration + tenure
    end_iteration(data, solution, moved)


@inner
def _take_out(rules: OnlineRules, data: SearchData, solution: Solution, request: int) -> bool:
    vehicle = solution.vehicle_of[request]
    at = position_of(solution, solution.slot[vehicle], request)
    return remove(rules, data, solution, vehicle, at, at, at, at)


@inner
def _try_insertion(
    rules: OnlineRules, data: SearchData, solution: Solution, request: int, vehicle: int
) -> bool:
    """Whether the request fits the vehicle. The best route is left in `SECOND_CANDIDATE`."""
    state, slot = solution.state[0], solution.slot[vehicle]
    if solution.routes[slot].size + 4 > solution.visits.shape[1]:
        return False
    state.ceiling, state.blink, state.shortlisted = np.inf, 0.0, 0
    state.shortlist_size = data.shortlist
    shortlist_route(rules, data, solution, slot, request, 0.0)
    return evaluate_shortlist(rules, data, solution, request, 0, np.inf)
