"""The rows that cuts and branches add to the master, and how they are found in its solution."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.column_generation.master import Sense
from paratransit.instances.travel.metrics import Floats

INTEGRAL = 1e-6
"""A value this near to a whole number counts as one."""
_LEAST_VIOLATION = 0.05
_CUTS_A_REQUEST = 3


class Row(NamedTuple):
    """A route's coefficient is its number of pickups among the requests, halved and rounded down.

    With one request, the row forbids serving it twice. With two, it keeps them on one route or
    apart (Ryan & Foster 1981). With three, it is a subset-row cut. With none, it counts vehicles.
    """

    requests: tuple[int, ...]
    sense: Sense
    rhs: int


def membership(rows: list[Row], requests: int) -> NDArray[np.bool_]:
    """By request and row."""
    member = np.zeros((requests, len(rows)), bool)
    for k, row in enumerate(rows):
        member[list(row.requests), k] = True
    return member


def coefficients(member: NDArray[np.bool_], visits: Floats) -> Floats:
    """By route and row, given the routes' numbers of pickups by request."""
    return np.where(member.any(axis=0), np.floor(visits @ member / 2), 1.0)


def repeat_cuts(visits: Floats) -> list[Row]:
    """For the requests that one of these routes serves twice."""
    return [Row((r,), "<=", 0) for r in np.flatnonzero((visits > 1).any(axis=0)).tolist()]


def subset_cuts(visits: Floats, shares: Floats, times: Floats, most: int) -> list[Row]:
    """Violated cuts on three requests, of which at most one route can serve two.

    Args:
        visits: by route of the solution and request, 0 or 1.
        shares: by route, its value in the solution.
        times: by request, when it is served, as a share of the day. Requests far apart in time
            are avoided, since their cut weakens dominance for as long as it is open.
        most: how many to return.
    """
    together, found = visits.T * shares @ visits, []
    for first in range(len(together)):
        # In a violated cut, each two of the requests share some route.
        near = first + 1 + np.flatnonzero(together[first, first + 1 :] > INTEGRAL)
        pairs, own = together[np.ix_(near, near)], together[first, near]
        triples = visits[:, near].T * (shares * visits[:, first]) @ visits[:, near]
        violation = np.triu(own + own[:, None] + pairs - 2 * triples - 1, 1)
        for a, b in np.argwhere(violation > _LEAST_VIOLATION).tolist():
            requests = first, int(near[a]), int(near[b])
            own_times = [times[r] for r in requests]
            found.append((-violation[a, b] / (0.5 + max(own_times) - min(own_times)), requests))
    cuts, uses = list[Row](), Counter[int]()
    for _, requests in sorted(found):
        if len(cuts) < most and all(uses[r] < _CUTS_A_REQUEST for r in requests):
            cuts.append(Row(requests, "<=", 1))
            uses.update(requests)
    return cuts


def fractional_pairs(
    visits: Floats, shares: Floats, times: Floats, most: int
) -> list[tuple[int, int]]:
    """Pairs of requests that share routes in part: the nearest to half, and in time, first.

    Of pairs that split the solution's routes in the same way, only one is given. The arguments are
    those of `subset_cuts`.
    """
    together = np.triu(visits.T * shares @ visits, 1)
    first, second = np.nonzero(np.minimum(together, 1 - together) > INTEGRAL)
    score = np.abs(together[first, second] - 0.5) + 0.5 * np.abs(times[first] - times[second])
    pairs: dict[bytes, tuple[int, int]] = {}
    for k in np.argsort(score, kind="stable"):
        split = (visits[:, first[k]] + visits[:, second[k]]).tobytes()
        pairs.setdefault(split, (int(first[k]), int(second[k])))
        if len(pairs) == most:
            break
    return list(pairs.values())
