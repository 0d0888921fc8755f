"""The second stage: kept routes and late requests are clustered, then assigned."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from paratransit.heuristics.day_ahead.assignment import assign
from paratransit.heuristics.day_ahead.clustering import Desk, cluster, new_desk
from paratransit.heuristics.day_ahead.data import DayAheadData, Records
from paratransit.heuristics.day_ahead.routes import Routes, copy_stops, measure
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import lean_kernel
from paratransit.plans.job import Job

Recourse = Callable[[Sequence[Records], Job], Floats | None]
"""The least cost of assigning each scenario's routes. None if the job ended first."""

_WORTH_A_THREAD = 4_000
_BATCH = 200_000
"""Both count requests, over scenarios. The clock is read between batches."""


@lean_kernel
def gather(data: DayAheadData, kept: Routes, scenario: int, desk: Desk) -> int:
    """Clusters one scenario into `desk.routes`, and returns their number."""
    units, count, at = desk.units, len(kept.records), len(kept.stops)
    for k in range(count):
        units.records[k] = kept.records[k]
    copy_stops(kept.stops, 0, at, units.stops, 0)
    for trip in range(data.edges[scenario], data.edges[scenario + 1]):
        unit = units.records[count]
        unit.at, unit.size = at, 2
        units.stops[at], units.stops[at + 1] = 2 * trip, 2 * trip + 1
        measure(data, unit, units.stops, desk.fitting.left)
        count, at = count + 1, at + 2
    return cluster(data, desk, count)


@lean_kernel
def price(data: DayAheadData, kept: Routes, first: int, costs: Floats, desk: Desk) -> None:
    """With the greedy assignment, from scenario `first` on."""
    for k in range(len(costs)):
        count = gather(data, kept, first + k, desk)
        costs[k] = assign(data, desk, desk.routes.records[:count], data.prices.beta, count)


class SecondStage:
    """Prices kept routes. Each scenario is one thread's, so their number changes no answer."""

    def __init__(self, data: DayAheadData, job: Job, recourse: Recourse | None = None) -> None:
        self.data, self.job, self.recourse = data, job, recourse
        self.size = len(data.edges) - 1
        self._load = int(data.edges[0] + (data.edges[-1] - data.edges[0]) // self.size) + 1
        self._desks = [new_desk(data) for _ in range(job.threads)]
        self._pool = ThreadPoolExecutor(job.threads)

    def costs(self, kept: Routes, first: int = 0, end: int | None = None) -> Floats | None:
        """By scenario. None if the job ended first."""
        end, found = self.size if end is None else end, [np.zeros(0)]
        step = max(_BATCH // self._load, 1)
        for begin in range(first, end, step):
            until = min(begin + step, end)
            if found[1:] and self.job.over:
                return None
            if self.recourse is None:
                found.append(self._greedy(kept, begin, until))
                continue
            days = [routes.records.copy() for routes in self.routes(kept, begin, until)]
            if (costs := self.recourse(days, self.job)) is None:
                return None
            found.append(costs)
        return np.concatenate(found)

    def routes(self, kept: Routes, first: int, end: int) -> Iterator[Routes]:
        """Each scenario's, until the next is asked for."""
        desk = self._desks[0]
        for scenario in range(first, end):
            count = gather(self.data, kept, scenario, desk)
            yield Routes(desk.routes.records[:count], desk.routes.stops)

    def _greedy(self, kept: Routes, first: int, end: int) -> Floats:
        costs, free = np.empty(end - first), self.job.threads - self.job.lent.is_set()
        threads = max(min(free, len(costs) * self._load // _WORTH_A_THREAD), 1)
        cuts = [len(costs) * k // threads for k in range(threads + 1)]
        shares = [
            (self.data, kept, first + cuts[k], costs[cuts[k] : cuts[k + 1]], self._desks[k])
            for k in range(threads)
        ]
        others = [self._pool.submit(price, *share) for share in shares[1:]]
        price(*shares[0])
        for other in others:
            other.result()
        return costs
