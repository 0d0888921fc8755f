"""Filling in routes by smallest additions (4.2.4), and drawing their starting riders (4.6.5)."""

from typing import Any

import numpy as np

from paratransit.heuristics.two_run.day import Day
from paratransit.heuristics.two_run.draft import Draft, settle
from paratransit.heuristics.two_run.insertion import consider, has_room, insert
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import inline, lean_kernel
from paratransit.kernels.rng import Rng, uniform

BY_RANK, EXHAUSTIVE, WITH_BOARDING = 0, 1, 2
EXPONENT = 0.2


@lean_kernel
def fill_in(day: Day, draft: Draft, parties: Any, slots: Any, way: int) -> None:
    """Insert parties into these routes: each in its turn, or always the smallest addition of all.

    The addition is the time that the route gains, with the party's own boarding only if asked.
    """
    tally, turn = draft.tally[0], 0
    while turn < len(parties):
        tally.best, tally.best_slot, chosen = np.inf, -1, -1
        for k in range(turn, turn + 1 if way == BY_RANK else len(parties)):
            party, before = day.parties[parties[k]], tally.best
            extra = party.boarding if way == WITH_BOARDING else 0.0
            for slot in slots:
                if draft.slot_of[parties[k]] >= 0:
                    break
                if slot & 1 == party.run and has_room(day, draft, slot, party):
                    consider(day, draft, slot, parties[k], extra)
            chosen = k if tally.best < before else chosen
        if chosen >= 0:
            settle(draft, insert(day, draft, tally.best_slot, tally.best_position, parties[chosen]))
            parties[chosen], parties[turn] = parties[turn], parties[chosen]
        elif way != BY_RANK:
            return
        turn += 1


@lean_kernel
def rank_starters(
    day: Day, parties: Any, scores: Floats, ranked: Any, preset: int, served: int, rng: Rng
) -> None:
    """Fill `ranked` past its preset entries with positions in `parties`. It spends `scores`.

    The most peripheral is taken with the chance (4.3), or else passed over for the next. Each
    choice then adds to the scores of those far from it.
    """
    for k in range(len(ranked)):
        if k >= preset:
            top = _next_below(scores, -1)
            second = _next_below(scores, top)
            while second >= 0 and uniform(rng) >= _chance_of(scores[top], scores[second]):
                top, second = second, _next_below(scores, second)
            ranked[k] = top
        scores[ranked[k]] = -np.inf
        legs = day.minutes_to[day.parties[parties[ranked[k]]].place]
        for other in range(len(parties)):
            scores[other] += served * legs[day.parties[parties[other]].place]


@inline
def _chance_of(first: float, second: float) -> float:
    return min(((first - second) / second) ** EXPONENT, 1.0) if second > 0 else 1.0


@inline
def _next_below(scores: Floats, last: int) -> int:
    """The position that follows `last` in order of falling score, or -1."""
    found = -1
    for k in range(len(scores)):
        later = last < 0 or scores[k] < scores[last] or (scores[k] == scores[last] and k > last)
        if later and scores[k] > -np.inf and (found < 0 or scores[k] > scores[found]):
            found = k
    return found
