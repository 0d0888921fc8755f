"""Neighbour lists: for each stop, those nearest to it in space and time."""

import numpy as np

from paratransit.heuristics.lns.search_data import SearchData, finite_closes
from paratransit.plans.job import Job

NEIGHBOURS = 64
MAX_CANDIDATES, FEWEST_CANDIDATES = 3_000, 256
"""A stop's neighbours are chosen among so many stops, those nearest in time."""
_PAIRS_A_SECOND = 3e6
"""Pairs of stops to compare for each second that is left. That takes about a tenth of it."""
_BLOCK = 32


def with_neighbours(data: SearchData, job: Job) -> SearchData | None:
    """The data with its neighbour lists, or None if the job is over first.

    Nearness is the minutes of driving, plus 0.2 of those between the two windows and 0.02 of those
    between their middles.
    """
    stops, minutes = data.stops[: 2 * data.requests], data.minutes
    affordable = _PAIRS_A_SECOND * job.seconds_left / len(stops)
    width = int(np.clip(affordable, FEWEST_CANDIDATES, MAX_CANDIDATES))
    count, places = min(NEIGHBOURS, len(stops)), stops["place"].astype(np.intp)
    opens, closes = stops["opens"].astype("f4"), finite_closes(stops).astype("f4")
    middle = (opens + closes) / 2
    order = np.lexsort((minutes[places[:1], places], middle))
    nearest = np.empty((len(stops), count), np.int32)
    for first in range(0, len(stops), _BLOCK):
        if job.over:
            return None
        these = order[first : first + _BLOCK, None]
        start = max(min(first - (width - _BLOCK) // 2, len(stops) - width), 0)
        others = np.sort(order[start : start + width])
        between = np.maximum(opens[others] - closes[these], opens[these] - closes[others])
        in_time = 0.2 * np.maximum(between, 0) + 0.02 * np.abs(middle[others] - middle[these])
        apart = np.where(these == others, -1, minutes[places[these], places[others]] + in_time)
        near = np.argpartition(apart, count - 1)[:, :count]
        ranks = np.argsort(np.take_along_axis(apart, near, 1), kind="stable")
        nearest[these[:, 0]] = others[np.take_along_axis(near, ranks, 1)]
    return data._replace(neighbours=nearest)
