"""Filling in routes by smallest additions (4.2.4), and drawing their starting riders (4.6.5)."""

from typing import Any, NamedTuple

import numpy as np

from paratransit.heuristics.two_run.data import TwoRunData
from paratransit.heuristics.two_run.insertion import has_room, insert, try_insertions
from paratransit.heuristics.two_run.solution import Solution, end_iteration
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, lean_kernel
from paratransit.kernels.rng import Rng, uniform

BY_RANK, EXHAUSTIVE, WITH_BOARDING = 0, 1, 2
"""How `fill_in` chooses: parties in their order, or the smallest addition of all. An addition is
the time that the route gains, with the party's own boarding only in the third way."""


class Draw(NamedTuple):
    """The preset starters, the riders served before step 5, and the exponent of (4.3)."""

    preset: int
    served: int
    exponent: float


@lean_kernel
def fill_in(
    data: TwoRunData, solution: Solution, parties: Any, slots: Any, way: int, turns: int
) -> int:
    """Insert up to `turns` parties into these routes, and move them to the front of `parties`.

    Returns the turns done, which are fewer if an exhaustive search finds no insertion.
    """
    state = solution.state[0]
    for turn in range(min(turns, len(parties))):
        state.best, state.best_slot, chosen = np.inf, -1, -1
        for k in range(turn, turn + 1 if way == BY_RANK else len(parties)):
            party, before = data.parties[parties[k]], state.best
            extra = party.boarding if way == WITH_BOARDING else 0.0
            for slot in slots:
                if solution.slot_of[parties[k]] >= 0:
                    break
                if slot & 1 == party.run and has_room(data, solution, slot, party):
                    try_insertions(data, solution, slot, parties[k], extra)
            chosen = k if state.best < before else chosen
        if chosen >= 0:
            feasible = insert(data, solution, state.best_slot, state.best_position, parties[chosen])
            end_iteration(solution, feasible)
            parties[chosen], parties[turn] = parties[turn], parties[chosen]
        elif way != BY_RANK:
            return turn
    return min(turns, len(parties))


@lean_kernel
def rank_starters(
    data: TwoRunData, parties: Any, scores: Floats, ranked: Any, draw: Draw, rng: Rng
) -> None:
    """Fill `ranked` past its preset entries with positions in `parties`. Overwrites `scores`.

    The most peripheral is taken with the probability (4.3), or else passed over for the next. Each
    choice then adds to the scores of those far from it.
    """
    for k in range(len(ranked)):
        if k >= draw.preset:
            top = _next_below(scores, -1)
            second = _next_below(scores, top)
            while second >= 0 and uniform(rng) >= _probability(scores[top], scores[second], draw):
                top, second = second, _next_below(scores, second)
            ranked[k] = top
        scores[ranked[k]] = -np.inf
        legs = data.minutes_to[data.parties[parties[ranked[k]]].place]
        for other in range(len(parties)):
            scores[other] += draw.served * legs[data.parties[parties[other]].place]


@inline
def _probability(first: float, second: float, draw: Draw) -> float:
    return min(((first - second) / second) ** draw.exponent, 1.0) if second > 0 else 1.0


@inline
def _next_below(scores: Floats, last: int) -> int:
    """The position that follows `last` in order of falling score, or -1."""
    found = -1
    for k in range(len(scores)):
        later = last < 0 or scores[k] < scores[last] or (scores[k] == scores[last] and k > last)
        if later and scores[k] > -np.inf and (found < 0 or scores[k] > scores[found]):
            found = k
    return found
