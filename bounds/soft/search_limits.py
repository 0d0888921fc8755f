"""Limits on where pricing has to look.

Windows are soft, so none rules anything out. But in some cheapest route no request's excess ride
and violations cost more than its dual, or the route would be better without it. That gives each
stop a hard window, and each ride a longest length.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.bounds.soft.relaxed import Relaxed
from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.instances.travel.metrics import Floats

NEIGHBOURS = 8


class Limits(NamedTuple):
    duals: Floats
    soonest: Floats
    """By stop."""
    latest: Floats
    longest: Floats
    """By request: the ride, from the start of pickup service."""


class Memory(NamedTuple):
    """The neighbourhoods of the ng-route relaxation, and what heuristic pricing leaves out."""

    neighbours: Any
    """By request: those that a route can still remember there, itself first."""
    slots: Any
    """By request and request: the position among the first one's neighbours, or −1."""
    riders: int
    """The most requests aboard at once."""
    exact: bool
    """If not, a label may be dominated by one that is barred from more."""


def limits_at(relaxed: Relaxed, duals: Floats, share: float = 1.0) -> Limits:
    """For routes in which each request's inconvenience is within this `share` of its dual."""
    weight, stops, direct = relaxed.weights, relaxed.stops, relaxed.direct
    budget = share * np.maximum(duals, 0.0)

    def minutes_bought(money: Floats, price: float) -> Floats:
        return money / price + PROOF_ALLOWANCE if price else np.full(len(money), np.inf)

    outside, excess = (
        minutes_bought(budget, w) for w in (weight.window_violation, weight.excess_ride)
    )
    within = np.minimum(np.maximum(stops.ride_limit - direct, 0.0), relaxed.horizon)
    left = np.maximum(budget - weight.excess_ride * within, 0.0)
    excess = np.minimum(
        excess, within + minutes_bought(left, weight.excess_ride + weight.ride_violation)
    )
    (opens, due), (closes, ends) = stops.earliest.reshape(2, -1), stops.latest.reshape(2, -1)
    boards = np.maximum(opens, due - direct - excess) - outside
    alights = np.maximum(due, opens + direct) - outside
    boards_by = np.where(duals > 0, np.minimum(closes, ends - direct) + outside, -1.0)
    alights_by = np.minimum(ends, closes + direct + excess) + outside
    return Limits(
        np.ascontiguousarray(duals),
        np.maximum(np.concatenate([boards, alights]), 0.0),
        np.minimum(np.concatenate([boards_by, alights_by]), relaxed.horizon + PROOF_ALLOWANCE),
        direct + excess,
    )


def ng_memory(relaxed: Relaxed, duals: Floats) -> Memory:
    """A request's neighbours are those with which a route could most easily cycle."""
    n, limits = relaxed.requests, limits_at(relaxed, duals, 0.3)
    apart = relaxed.minutes.reshape(2, n, 2, n).min(axis=(0, 2))
    apart += np.maximum(limits.soonest[:n, None] - limits.latest[None, :n], 0.0)
    apart += np.maximum(limits.soonest[None, :n] - limits.latest[n:, None], 0.0)
    np.fill_diagonal(apart, -1.0)
    nearest = np.argsort(apart, axis=1, kind="stable")
    neighbours = np.ascontiguousarray(nearest[:, :NEIGHBOURS], np.int32)
    slots = np.full((n, n), -1, np.int8)
    slots[np.arange(n)[:, None], neighbours] = np.arange(neighbours.shape[1])
    return Memory(neighbours, slots, n, True)
