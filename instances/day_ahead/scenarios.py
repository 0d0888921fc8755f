"""Requests as arrays, and sampled scenarios of the late requests.

Training, evaluation and bounding each have a random stream of their own, seeded by
`scenarios.seed` alone. A larger sample begins with the smaller one.
"""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.day_ahead.instance import DayAhead, Distribution
from paratransit.instances.errors import InputError
from paratransit.instances.routing import Request
from paratransit.instances.settings import Rules
from paratransit.instances.travel.metrics import Floats, Travel

TRIP = np.dtype(
    [(name, np.int32) for name in ("origin", "destination", "seats", "wheelchairs")]
    + [(name, np.float64) for name in ("pickup_earliest", "pickup_latest")]
    + [(name, np.float64) for name in ("dropoff_earliest", "dropoff_latest")]
    + [(name, np.float64) for name in ("service", "max_ride", "distance", "minutes")]
)
"""`distance` and `minutes` are those of the direct trip."""

Trips = NDArray[Any]
Purpose = Literal["training", "fresh", "bounding"]

PAPER_SAMPLE = 200
MAX_SAMPLED = 2_000_000
"""Late requests in one sample."""
_STREAMS = {"training": 1, "fresh": 2, "bounding": 3}


class Sample(NamedTuple):
    """Scenario s has the trips from `edges[s]` up to `edges[s + 1]`."""

    trips: Trips
    edges: NDArray[np.int64]

    @property
    def size(self) -> int:
        return len(self.edges) - 1

    def scenario(self, number: int) -> Trips:
        return self.trips[self.edges[number] : self.edges[number + 1]]


def one_sample(instance: DayAhead) -> bool:
    """Whether training, evaluation and bounding share a sample, which then defines the problem."""
    late = instance.late
    certain = not late.most if isinstance(late, Distribution) else len(late) == 1
    return certain or instance.settings.scenarios.fresh == 0


def requests_a_day(instance: DayAhead) -> int:
    """The most requests in any scenario, early and late together."""
    late = instance.late
    most = late.most if isinstance(late, Distribution) else max(map(len, late))
    return len(instance.requests) + most


def affordable(instance: DayAhead, size: int) -> int:
    """A sample size: `size`, scaled down for days of over 100 requests, to at least a tenth."""
    return min(size, max(100 * size // max(requests_a_day(instance), 1), size // 10, 1))


def sample(instance: DayAhead, purpose: Purpose, size: int) -> Sample:
    """`size` scenarios, unless the settings or the history give another number."""
    given, late = instance.settings.scenarios, instance.late
    if shared := one_sample(instance):
        purpose, size = "training", PAPER_SAMPLE
    wanted = {"training": given.training, "fresh": given.fresh}.get(purpose)
    if isinstance(late, Distribution):
        size = (wanted or size) if late.most else 1
        if size * late.most > MAX_SAMPLED:
            raise InputError(
                f"scenarios.{purpose}: {size:,} scenarios of {late.most:,} late requests are more "
                f"than the limit of {MAX_SAMPLED:,} requests. Ask for fewer."
            )
        rng = np.random.default_rng([given.seed, _STREAMS[purpose]])
        return draw(late, instance.travel, instance.settings.rules, rng, size)
    order = np.argsort(np.random.default_rng(given.seed).random(len(late)))
    if shared:
        size = len(late)
    elif purpose != "bounding":  # a bound chooses nothing, and so may see every day
        order = np.split(order, [len(late) // 2])[purpose == "fresh"]
    days = [late[day] for day in order[: wanted or size]]
    trips = tabulate(instance, [request for day in days for request in day])
    return Sample(trips, np.cumsum([0, *map(len, days)]))


def tabulate(instance: DayAhead, requests: Sequence[Request]) -> Trips:
    """The requests as an array of TRIP."""
    rows = [
        (
            *(r.pickup.place, r.dropoff.place, *r.load),
            *(r.pickup.earliest, r.pickup.latest, r.dropoff.earliest, r.dropoff.latest),
            *(r.pickup.service, np.nan if r.max_ride is None else r.max_ride, 0.0, 0.0),
        )
        for r in requests
    ]
    return _add_direct_trips(np.array(rows, dtype=TRIP), instance.travel, instance.settings.rules)


def draw(
    late: Distribution, travel: Travel, rules: Rules, rng: np.random.Generator, size: int
) -> Sample:
    """`size` scenarios. Half the windows are at the pickup, and half at the drop-off."""
    uniforms = rng.random((size, 1 + late.most, 5))
    counts = late.fewest + (uniforms[:, 0, 0] * (late.most - late.fewest + 1)).astype(np.int64)
    origin, destination, time, outbound, wheelchair = uniforms[:, 1:][
        np.arange(late.most) < counts[:, None]
    ].T
    trips = np.zeros(len(origin), dtype=TRIP)
    trips["origin"], trips["destination"] = _ends(np.array(late.probabilities), origin, destination)
    trips["seats"], trips["wheelchairs"] = 1, wheelchair < late.wheelchair
    trips["service"], trips["max_ride"] = rules.service, np.nan
    _add_direct_trips(trips, travel, rules)
    minutes = np.floor(late.latest - late.earliest)
    opens = late.earliest + np.floor(time * minutes)
    for end, has_window, after in (
        ("pickup", outbound >= 0.5, 0.0),
        ("dropoff", outbound < 0.5, rules.service + trips["minutes"]),
    ):
        trips[f"{end}_earliest"] = np.where(has_window, opens + after, 0.0)
        trips[f"{end}_latest"] = np.where(has_window, opens + after + rules.window, np.inf)
    return Sample(trips, np.concatenate([[0], np.cumsum(counts)]))


def _ends(probabilities: Floats, first: Floats, second: Floats) -> tuple[Any, Any]:
    """Origins and destinations from uniform draws. A destination is never its trip's origin."""
    edges, last = np.cumsum(probabilities), len(probabilities) - 1
    origin = np.minimum(np.searchsorted(edges, first, side="right"), last)
    point = second * (1 - probabilities[origin])
    point += np.where(point >= edges[origin] - probabilities[origin], probabilities[origin], 0.0)
    return origin, np.minimum(np.searchsorted(edges, point, side="right"), last)


def _add_direct_trips(trips: Trips, travel: Travel, rules: Rules) -> Trips:
    """Fill in, in place, the direct distances and times, and the ride limits that are NaN."""
    codes = trips["origin"].astype(np.int64) << 32 | trips["destination"]
    distinct, which = np.unique(codes, return_inverse=True)
    legs = [divmod(code, 1 << 32) for code in distinct.tolist()]
    trips["distance"] = np.array([travel.distance(*leg) for leg in legs])[which]
    trips["minutes"] = np.array([travel.minutes(*leg) for leg in legs])[which]
    constant, factor = rules.ride_terms
    limit = constant + factor * trips["minutes"]
    trips["max_ride"] = np.where(np.isnan(trips["max_ride"]), limit, trips["max_ride"])
    return trips
