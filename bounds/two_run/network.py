"""One run as pricing sees it: steps between parties, and the ways in which a route can end.

An ending is an order of facilities. Once it is chosen, each party has a deadline: the most minutes
from the start of its pickup to the first facility. That is all that the rules of time ask.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations
from typing import Any, NamedTuple

import numpy as np

from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.instances.travel.metrics import Floats
from paratransit.instances.two_run.instance import Facility, TwoRun
from paratransit.instances.two_run.unservable import least_boarding
from paratransit.kernels.shortest_paths import take_shortcuts
from paratransit.models.two_run.demand import Party

SLACK = 50 * PROOF_ALLOWANCE
"""Minutes added to each deadline, which can rest on several limits."""
MAX_ORDERS = 64
REMEMBERED = 16
"""The size of a party's ng-neighbourhood. A route may revisit it only after leaving that."""


class Network(NamedTuple):
    seats: Any
    places: Any
    step: Floats
    """From the start of one pickup to the start of the next."""
    near: Any
    """For each party, itself and then its nearest."""
    rank: Any
    """`rank[i, j]` is the place of j in `near[i]`, or -1."""


class Ending(NamedTuple):
    deadline: Floats
    """Negative for a party that cannot ride."""
    finish: Floats
    """From the start of the last pickup to the first facility."""
    to_go: Floats
    """The same by way of any other parties, at least."""
    successors: Any
    """For each party, the others in the order of step and `to_go` together."""


def network_of(instance: TwoRun, parties: Sequence[Party]) -> Network:
    needs = np.array([instance.need(party)[:2] for party in parties], dtype=np.int64)
    homes = np.array([party[0].place for party in parties])
    legs = instance.travel.minutes_table[np.ix_(homes, homes)]
    step = _boarding(instance, parties)[:, None] + legs
    # The parts of a split home board together, and so may as well be taken in order.
    mates = homes[:, None] == homes
    step[mates] = np.where(np.triu(mates, 1), 0.0, np.inf)[mates]
    apart = np.where(mates, 0.0, legs + legs.T) - np.eye(len(homes))
    near = np.argsort(apart, axis=1, kind="stable")[:, :REMEMBERED].copy()
    rank = np.full(step.shape, -1, np.int8)
    np.put_along_axis(rank, near, np.arange(near.shape[1], dtype=np.int8), axis=1)
    return Network(needs[:, 0].copy(), needs[:, 1].copy(), step, near, rank)


def endings_of(instance: TwoRun, parties: Sequence[Party], network: Network) -> list[Ending]:
    """Every route of the run keeps the deadlines of one of these."""
    facilities = list(dict.fromkeys(rider.facility for party in parties for rider in party))
    goes = np.array(
        [[any(r.facility == f for r in party) for f in facilities] for party in parties]
    )
    homes, boarding = [party[0].place for party in parties], _boarding(instance, parties)
    found: list[Ending] = []
    by_first: dict[int, list[Floats]] = {}
    for first, limits in _limits(instance, facilities):
        by_first.setdefault(first, []).append(np.where(goes, limits, np.inf).min(axis=1))
    for first, deadlines in by_first.items():
        finish = boarding + instance.travel.minutes_table[homes, facilities[first].place]
        to_go = finish
        while ((sooner := (network.step + to_go).min(axis=1)) < to_go).any():
            to_go = np.minimum(to_go, sooner)
        successors = np.argsort(network.step + to_go, axis=1, kind="stable")
        longest = np.where(np.isfinite(network.step), network.step, 0).max(axis=1).sum()
        deadlines = [np.clip(deadline, -1.0, longest + finish.max()) for deadline in deadlines]
        kept: list[Floats] = []
        for deadline in sorted(deadlines, key=lambda deadline: -deadline.sum()):
            deadline = np.where(deadline + SLACK >= to_go, deadline + SLACK, -1.0)
            if deadline.max() >= 0 and not any((deadline <= other).all() for other in kept):
                kept.append(deadline)
        found += [Ending(deadline, finish, to_go, successors) for deadline in kept]
    return found


def _boarding(instance: TwoRun, parties: Sequence[Party]) -> Floats:
    def minutes(party: Party) -> float:
        whole = instance.some_vehicle_holds(instance.homes[party[0].home])
        return instance.boarding(party) if whole else least_boarding(instance, party[0])

    return np.array([minutes(party) for party in parties])


def _limits(instance: TwoRun, facilities: list[Facility]) -> Iterator[tuple[int, Floats]]:
    """For each order: its first facility, and the deadline of a rider to each facility.

    Where the orders are too many, only their first facilities are fixed, and each other facility
    is taken to come next.
    """
    rules, count, depth = instance.rules, len(facilities), 1
    while depth < count and sum(math.perm(count, k + 1) for k in range(depth + 1)) <= MAX_ORDERS:
        depth += 1
    places = [facility.place for facility in facilities]
    hop = rules.facility_visit + instance.travel.minutes_table[np.ix_(places, places)]
    take_shortcuts(hop)  # a route may call at a facility again, if that is a short cut
    opens, closes = np.array([(f.earliest, f.latest) for f in facilities]).T
    start, ride = instance.opens[facilities[0].run], rules.max_holding - rules.facility_visit
    for order in (o for k in range(depth) for o in permutations(range(count), k + 1)):
        # Minutes after the first facility with no wait, and the soonest that windows allow.
        offset, forced = np.full(count, np.nan), np.full(count, np.nan)
        offset[order[0]], forced[order[0]] = 0.0, opens[order[0]]
        rest = [f for f in range(count) if f not in order and len(order) == depth]
        for before, f in [*pairwise(order), *((order[-1], f) for f in rest)]:
            offset[f] = offset[before] + hop[before, f]
            forced[f] = max(forced[before] + hop[before, f], opens[f])
        on_time = forced <= closes + SLACK
        if on_time[list(order)].all():
            latest = np.minimum(closes - offset, (closes - offset)[list(order)].min())
            limits = np.minimum(ride - offset, latest - np.maximum(start, forced - ride))
            yield order[0], np.where(on_time, limits, -np.inf)
