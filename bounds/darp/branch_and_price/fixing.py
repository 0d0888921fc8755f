"""Fixing by reduced cost, on the graph in which a route is a chain of fragments and empty legs.

Each stop's window is cut into cells, and times are rounded down to them. Shortest paths from the
depot and back to it then bound the reduced cost of every route through a fragment or a leg.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.darp.branch_and_price.fragments import SLACK, Path, windows
from paratransit.instances.arrays.problem_data import ProblemData
from paratransit.instances.routing import Vehicle
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

_CELLS = 24
_MAX_WORK = 100_000_000
"""Arcs between cells, times the rounds of one pass."""


class Remaining(NamedTuple):
    """What fixing leaves. With n requests, a route starts at stop 2n and ends at 2n + 1."""

    kept: NDArray[np.int64]
    """The numbers of the paths."""
    opens: list[float]
    widths: list[float]
    """By stop: of its cells, in minutes."""
    completions: list[list[float]]
    """By stop and cell."""

    def completion(self, stop: int, time: float) -> float:
        """At most the reduced cost of the rest of a route that serves the stop then or later."""
        cell = int((time - self.opens[stop]) / self.widths[stop])
        return self.completions[stop][min(cell, _CELLS - 1)]


def empty_legs(data: ProblemData, vehicle: Vehicle) -> list[Path]:
    """From a drop-off or the depot, to a pickup or the depot."""
    n, stops, (opens, closes) = len(data.requests), data.pruned.stops, windows(data)
    opens = np.append(opens, [vehicle.earliest] * 2)
    closes = np.append(closes, [vehicle.latest + SLACK] * 2)
    place, service = np.append(stops.place, [vehicle.depot] * 2), np.append(stops.service, [0, 0])
    allowed = np.zeros((2 * n + 2, 2 * n + 2), bool)
    allowed[n : 2 * n, :n] = data.pruned.arcs[n:, :n]
    allowed[2 * n, :n] = allowed[n : 2 * n, -1] = True
    tails, heads = np.nonzero(allowed)
    length = data.travel.distance_table[place[tails], place[heads]]
    minutes = service[tails] + data.travel.minutes_table[place[tails], place[heads]]
    due = np.minimum(closes[tails], closes[heads] - minutes)
    columns = (column.tolist() for column in (tails, heads, length, minutes, opens[heads], due))
    return [Path((tail, head), *rest) for tail, head, *rest in zip(*columns, strict=True)]


def fix_paths(
    data: ProblemData, vehicle: Vehicle, paths: list[Path], costs: Floats, most: float, job: Job
) -> Remaining | None:
    """Drop the paths that lie on no route whose `costs` sum to `most` or less.

    Args:
        data: the instance.
        vehicle: the one that drives the routes.
        paths: its fragments and its empty legs.
        costs: by path.
        most: the threshold.
        job: the clock.

    Returns:
        None past the cap on work, or the job's end.
    """
    opens, closes = windows(data)
    widths = np.append(np.maximum(closes - opens, SLACK) / _CELLS, [1.0, 1.0])
    opens = np.append(opens, [vehicle.earliest] * 2)
    first, last = np.array([(path.stops[0], path.stops[-1]) for path in paths]).T
    minutes, ready, due = np.array([(path.minutes, path.ready, path.due) for path in paths]).T
    starts = opens[first, None] + widths[first, None] * np.arange(_CELLS)
    path, cell = np.nonzero(starts <= due[:, None])
    ends, stop = np.maximum(starts[path, cell] + minutes[path], ready[path]), last[path]
    reached = np.minimum((ends - opens[stop]) / widths[stop], _CELLS - 1).astype(int)
    tails, heads, costs = first[path] * _CELLS + cell, stop * _CELLS + reached, costs[path]
    forward, backward = np.full((2, len(opens) * _CELLS), math.inf)
    forward[-2 * _CELLS] = backward[-_CELLS:] = 0.0
    for least, sources, targets in (forward, tails, heads), (backward, heads, tails):
        # Bellman–Ford. Rounding can make negative cycles, but no route has more paths than this.
        for done in range(len(opens)):
            if job.over or done * len(costs) > _MAX_WORK:
                return None
            before = least.copy()
            np.minimum.at(least, targets, least[sources] + costs)
            if np.array_equal(least, before):
                break
    kept = np.unique(path[forward[tails] + costs + backward[heads] <= most])
    return Remaining(kept, opens.tolist(), widths.tolist(), backward.reshape(-1, _CELLS).tolist())
