"""Routes in the making, and which of them make others needless."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.heuristics.day_ahead.data import SLACK, Records
from paratransit.kernels.jit import inline, inner
from paratransit.kernels.rng import scramble

MOST_ABOARD, MOST_PAST = 12, 6
MOST_LABELS = 1 << 19
MINUTES = 3_000
ROUGH, FINER, EXACT = range(3)
"""How labels are compared. The first two go by cost alone: among those at one stop with as many
riders, and among those at one place with the same riders."""

LABEL = np.dtype(
    [(name, np.float64) for name in ("cost", "distance", "soonest", "latest")]
    + [(name, np.int32) for name in ("stop", "place", "parent", "rival", "later", "opener")]
    + [(name, np.int32) for name in ("first", "aboard", "dropped", "seats", "chairs", "beaten")]
    + [("ride_left", np.float64, MOST_ABOARD), ("past_until", np.float64, MOST_PAST)]
    + [("riders", np.int16, MOST_ABOARD), ("past", np.int16, MOST_PAST)],
    align=True,
)
"""The vehicle leaves `stop` between `soonest` and `latest`, having begun in the period `first`.

`cost` leaves out the rent up to the route's end. `riders` rise, each with its `ride_left`. `past`
has trips that were dropped and could be picked up again, by leaving no later than `past_until`.
`opener` is the first trip.
"""


class Labels(NamedTuple):
    """Label 0 is the empty route, and ends every chain."""

    all: Records
    rivals: NDArray[np.int32]
    """By a hash of place and riders, a chain through `rival`."""
    agenda: NDArray[np.int32]
    """By minute, a chain through `later` of those yet to be extended."""
    state: NDArray[np.int64]
    """Their number, and the minute that has been reached."""


def new_labels() -> Labels:
    rivals, agenda = np.zeros(MOST_LABELS // 4, dtype=np.int32), np.zeros(MINUTES, dtype=np.int32)
    return Labels(np.zeros(MOST_LABELS, dtype=LABEL), rivals, agenda, np.zeros(2, dtype=np.int64))


@inner
def file_label(labels: Labels, care: int) -> None:
    """Keeps the label after the last, unless another beats it."""
    number = labels.state[0]
    label = labels.all[number]
    word = np.uint64(label.stop * MOST_ABOARD + label.aboard if care == ROUGH else label.place)
    for k in range(0 if care == ROUGH else label.aboard):
        word = scramble(word) + np.uint64(label.riders[k])
    bucket = scramble(word) & np.uint64(len(labels.rivals) - 1)
    rival, previous = labels.rivals[bucket], 0
    while rival:
        other = labels.all[np.uint32(rival)]
        if _alike(other, label, care):
            if _beats(other, label, care == EXACT):
                return
            other.beaten = _beats(label, other, care == EXACT)
        if not other.beaten:
            previous = rival
        elif previous:
            labels.all[previous].rival = other.rival
        else:
            labels.rivals[bucket] = other.rival
        rival = other.rival
    minute = max(int(min(label.soonest, MINUTES - 1)), labels.state[1])
    label.beaten, label.rival, label.later = 0, labels.rivals[bucket], labels.agenda[minute]
    labels.rivals[bucket] = labels.agenda[minute] = number
    labels.state[0] += 1


@inline
def _alike(one: Any, other: Any, care: int) -> bool:
    if one.place != other.place or one.aboard != other.aboard:
        return False
    if care == ROUGH:
        return one.stop == other.stop
    for k in range(one.aboard):  # noqa: SIM110 (numba has no generators)
        if one.riders[k] != other.riders[k]:
            return False
    return True


@inline
def _beats(one: Any, other: Any, exact: bool) -> bool:
    if one.cost > other.cost + 1e-10 or not exact:
        return one.cost <= other.cost + 1e-10
    if one.soonest > other.soonest + SLACK / 100 or one.latest < other.latest - SLACK / 100:
        return False
    for k in range(one.aboard):
        if one.ride_left[k] < other.ride_left[k] - SLACK / 100:
            return False
    for k in range(one.dropped):
        if other.soonest <= one.past_until[k] and not has(other.past, other.dropped, one.past[k]):
            return False
    return True


@inline
def has(trips: Any, count: int, trip: int) -> bool:
    for k in range(count):  # noqa: SIM110
        if trips[k] == trip:
            return True
    return False
