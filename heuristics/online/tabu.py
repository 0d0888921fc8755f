"""The tabu search of the paper's sections 3.2 to 3.4. A move takes one request to another route.

Each arc of the sparse graph offers two moves: either end joins the route of the other. What a
removal saves and an insertion costs is kept until the route changes.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.lns.day import Day
from paratransit.heuristics.lns.draft import SECOND_TRIAL, Draft, settle
from paratransit.heuristics.lns.recreate import price_shortlist
from paratransit.heuristics.lns.ruin import position_of, remove
from paratransit.heuristics.lns.rules import shortlist_route
from paratransit.heuristics.lns.trial import take_route
from paratransit.heuristics.online.assignment import Assignment
from paratransit.heuristics.online.evaluation import OnlineRules
from paratransit.kernels.jit import inner, lean_kernel, spliced
from paratransit.kernels.rng import below

PENALTY = 0.015
"""λ of the frequency penalty, as in Cordeau & Laporte (2003), whom the paper follows."""
PATIENCE = 5
"""Iterations without an improvement, after which the sparse graph grows by half."""

ARC = np.dtype([("tail", "i8"), ("head", "i8"), ("uses", "i8")])
PAIR = np.dtype([("price", "f8"), ("version", "i8"), ("tabu_until", "i8")])
STATE = np.dtype([(name, "i8") for name in "iteration least active stuck tenure".split()])


class Memory(NamedTuple):
    state: Any
    """`active` arcs are in the sparse graph. The `least` have no reduced cost."""
    arcs: Any
    pairs: Any
    """By request and vehicle: the price of joining it or of leaving it, at a version of its route,
    and the iteration until which the request may not return."""
    versions: Any


def new_memory(day: Day, assignment: Assignment) -> Memory:
    arcs, state = np.zeros(len(assignment.tails), ARC), np.zeros(1, STATE)
    arcs["tail"], arcs["head"] = assignment.tails, assignment.heads
    state["least"] = state["active"] = np.count_nonzero(assignment.reduced <= 0)
    state["tenure"] = 1 + 7.5 * np.log10(day.requests + 1)
    fleet = len(day.vehicles)
    return Memory(state, arcs, np.zeros((day.requests, fleet), PAIR), np.ones(fleet, np.int64))


@lean_kernel
def search(
    rules: OnlineRules, day: Day, draft: Draft, memory: Memory, iterations: int, placed: Any
) -> None:
    """First each row of `placed`, a request and a vehicle, is inserted if it fits."""
    state = memory.state[0]
    for k in range(len(placed) + iterations):
        if k < len(placed):
            _move(rules, day, draft, memory, placed[k, 0], placed[k, 1])
            continue
        state.iteration += 1
        request, vehicle, arc = _best_move(rules, day, draft, memory)
        cost, unserved = draft.tally[0].best_cost, draft.tally[0].best_unserved
        if request >= 0:
            _move(rules, day, draft, memory, request, vehicle)
        if arc >= 0:
            memory.arcs[arc].uses += 1
        state.stuck += 1
        if draft.tally[0].best_cost < cost or draft.tally[0].best_unserved < unserved:
            state.active, state.stuck = state.least, 0
        elif state.stuck >= PATIENCE or request < 0:
            state.active, state.stuck = min(state.active * 3 // 2 + 1, len(memory.arcs)), 0


@spliced
def _best_move(rules: OnlineRules, day: Day, draft: Draft, memory: Memory) -> tuple[int, int, int]:
    """The request, its new vehicle and the arc, or −1. Serving one more beats any other move."""
    state, tally, n = memory.state[0], draft.tally[0], day.requests
    best, least = (-1, -1, -1), np.inf
    for k in range(tally.unserved):
        for vehicle in range(len(day.vehicles)):
            price = _price(rules, day, draft, memory, draft.unserved[k], vehicle)
            if price < least:
                best, least = (draft.unserved[k], vehicle, -1), price
    scale = PENALTY * tally.cost * np.sqrt(n * len(day.vehicles)) / state.iteration
    for k in range(0 if least < np.inf else state.active):
        arc = memory.arcs[k]
        for request, host in ((arc.head, arc.tail), (arc.tail, arc.head)):
            home = draft.vehicle_of[request] if request < n else -1
            vehicle = draft.vehicle_of[host] if host < n else host - n
            if home < 0 or vehicle < 0 or vehicle == home:
                continue
            change = _price(rules, day, draft, memory, request, vehicle)
            if change < np.inf:
                change += _price(rules, day, draft, memory, request, home)
            aspires = tally.cost + change < tally.best_cost - 1e-6
            if aspires or memory.pairs[request, vehicle].tabu_until < state.iteration:
                change += scale * arc.uses if change > 0 else 0.0
                if change < least:
                    best, least = (request, vehicle, k), change
    return best


@inner
def _price(
    rules: OnlineRules, day: Day, draft: Draft, memory: Memory, request: int, vehicle: int
) -> float:
    """What the vehicle's route gains in cost if the request joins it, or if it is there, leaves."""
    pair = memory.pairs[request, vehicle]
    if pair.version != memory.versions[vehicle]:
        pair.version, cost = memory.versions[vehicle], draft.routes[draft.slot[vehicle]].cost
        pair.price = np.inf
        if draft.vehicle_of[request] != vehicle:
            if _try_insertion(rules, day, draft, request, vehicle):
                pair.price = draft.routes[draft.slot[SECOND_TRIAL]].cost - cost
        elif _take_out(rules, day, draft, request):
            pair.price = draft.routes[draft.slot[vehicle]].cost - cost
            settle(day, draft, False)
    return pair.price


@inner
def _move(
    rules: OnlineRules, day: Day, draft: Draft, memory: Memory, request: int, vehicle: int
) -> None:
    home, state = draft.vehicle_of[request], memory.state[0]
    left = home < 0 or _take_out(rules, day, draft, request)
    moved = left and _try_insertion(rules, day, draft, request, vehicle)
    if moved:
        take_route(rules, day, draft, SECOND_TRIAL)
        draft.vehicle_of[request] = vehicle
        memory.versions[vehicle] += 1
    if moved and home >= 0:
        memory.versions[home] += 1
        tenure = state.tenure // 2 + below(draft.rng, state.tenure + 1)
        memory.pairs[request, home].tabu_until = state.iteration + tenure
    settle(day, draft, moved)


@inner
def _take_out(rules: OnlineRules, day: Day, draft: Draft, request: int) -> bool:
    vehicle = draft.vehicle_of[request]
    at = position_of(draft, draft.slot[vehicle], request)
    return remove(rules, day, draft, vehicle, at, at, at, at)


@inner
def _try_insertion(rules: OnlineRules, day: Day, draft: Draft, request: int, vehicle: int) -> bool:
    """Leaves the cheapest in the second trial slot, if there is one."""
    tally, slot = draft.tally[0], draft.slot[vehicle]
    if draft.routes[slot].size + 4 > draft.visits.shape[1]:
        return False
    tally.ceiling, tally.blink, tally.shortlisted = np.inf, 0.0, 0
    tally.shortlist_size = day.shortlist
    shortlist_route(rules, day, draft, slot, request, 0.0)
    return price_shortlist(rules, day, draft, request, 0, np.inf)
