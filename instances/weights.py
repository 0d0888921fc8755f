"""The seven weights of the soft problem: w1 to w7 of Jørgensen, Larsen & Bergvinsdottir (2007)."""

from typing import NamedTuple

from paratransit.instances.routing import Instance, Request

COUNTED_ELSEWHERE = ("patient seats and stretchers", "stretchers")
"""Spaces of the heterogeneous benchmarks that lie within another. Their riders count once."""


class Weights(NamedTuple):
    """The price of a minute of each term. The fields are the names under [costs]."""

    travel: float
    excess_ride: float
    wait: float
    duration: float
    window_violation: float
    ride_violation: float
    duration_violation: float


def weights(instance: Instance) -> Weights:
    """What [costs] leaves out is the paper's (8, 3, 1, 1, n, n, n), for n requests."""
    n = len(instance.requests)
    given = (getattr(instance.settings.costs, name) for name in Weights._fields)
    pairs = zip(given, (8, 3, 1, 1, n, n, n), strict=True)
    return Weights(*(float(default if weight is None else weight) for weight, default in pairs))


def riders(instance: Instance, request: Request) -> int:
    """How many travel. Waiting is priced for each of them, and riding once for the request."""
    needs = zip(instance.spaces, request.load, strict=True)
    return sum(need for space, need in needs if space not in COUNTED_ELSEWHERE)
