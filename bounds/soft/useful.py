"""Where a pricing has to look.

Windows are soft, so none rules anything out. But in some cheapest route every request pays its
way: its excess ride and its violations cost no more than its price, or the route would be better
without it. That gives each stop a range of useful times, and each ride a longest length.
"""

from typing import Any, NamedTuple

import numpy as np

from paratransit.bounds.soft.relaxed import Relaxed
from paratransit.instances.travel.metrics import Floats

NEIGHBOURS = 8
_MARGIN = 1e-6


class Useful(NamedTuple):
    prices: Floats
    soonest: Floats
    """By stop."""
    latest: Floats
    longest: Floats
    """By request: the ride, from the start of pickup service."""


class Reach(NamedTuple):
    neighbours: Any
    """By request: those that a route can still remember there, itself first."""
    slots: Any
    """By request and request: the position among the first one's neighbours, or −1."""
    riders: int
    """The most requests aboard at once."""
    exact: bool
    """If not, a label gives way to one that is barred from more."""


def useful(relaxed: Relaxed, prices: Floats, share: float = 1.0) -> Useful:
    """For routes in which each request's discomfort is within this `share` of its price."""
    weight, stops, direct = relaxed.weights, relaxed.stops, relaxed.direct
    budget = share * np.maximum(prices, 0.0)

    def minutes_worth(money: Floats, price: float) -> Floats:
        return money / price + _MARGIN if price else np.full(len(money), np.inf)

    outside, excess = (
        minutes_worth(budget, w) for w in (weight.window_violation, weight.excess_ride)
    )
    within = np.minimum(np.maximum(stops.ride_limit - direct, 0.0), relaxed.horizon)
    left = np.maximum(budget - weight.excess_ride * within, 0.0)
    excess = np.minimum(
        excess, within + minutes_worth(left, weight.excess_ride + weight.ride_violation)
    )
    (opens, due), (closes, ends) = stops.earliest.reshape(2, -1), stops.latest.reshape(2, -1)
    boards = np.maximum(opens, due - direct - excess) - outside
    alights = np.maximum(due, opens + direct) - outside
    boards_by = np.where(prices > 0, np.minimum(closes, ends - direct) + outside, -1.0)
    alights_by = np.minimum(ends, closes + direct + excess) + outside
    return Useful(
        np.ascontiguousarray(prices),
        np.maximum(np.concatenate([boards, alights]), 0.0),
        np.minimum(np.concatenate([boards_by, alights_by]), relaxed.horizon + _MARGIN),
        direct + excess,
    )


def exact_reach(relaxed: Relaxed, prices: Floats) -> Reach:
    """A request's neighbours are those that it is easiest to go round in circles with."""
    n, worth = relaxed.requests, useful(relaxed, prices, 0.3)
    apart = relaxed.minutes.reshape(2, n, 2, n).min(axis=(0, 2))
    apart += np.maximum(worth.soonest[:n, None] - worth.latest[None, :n], 0.0)
    apart += np.maximum(worth.soonest[None, :n] - worth.latest[n:, None], 0.0)
    np.fill_diagonal(apart, -1.0)
    neighbours = np.argsort(apart, axis=1, kind="stable")[:, :NEIGHBOURS].astype(
        np.int32, order="C"
    )
    slots = np.full((n, n), -1, np.int8)
    slots[np.arange(n)[:, None], neighbours] = np.arange(neighbours.shape[1])
    return Reach(neighbours, slots, n, True)
