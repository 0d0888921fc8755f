"""The second stage: kept routes and late requests are clustered, then assigned."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from paratransit.heuristics.day_ahead.assignment import assign
from paratransit.heuristics.day_ahead.clustering import Workspace, cluster, new_workspace
from paratransit.heuristics.day_ahead.data import DayAheadData, Records
from paratransit.heuristics.day_ahead.routes import Routes, copy_stops, evaluate_route
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.jit import lean_kernel
from paratransit.plans.job import Job

Recourse = Callable[[Sequence[Records], Job], Floats | None]
"""The least cost of assigning each scenario's routes. None if the job ended first."""

_MIN_PER_THREAD = 4_000
_BATCH, _BATCH_PAIRS = 200_000, 20_000_000
"""Requests and pairs of requests, over scenarios, between two readings of the clock."""


@lean_kernel
def cluster_scenario(data: DayAheadData, kept: Routes, scenario: int, work: Workspace) -> int:
    """Cluster kept routes and one scenario's requests into `work.routes`. Returns their number."""
    units, count, at = work.units, len(kept.records), len(kept.stops)
    for k in range(count):
        units.records[k] = kept.records[k]
    copy_stops(kept.stops, 0, at, units.stops, 0)
    for trip in range(data.edges[scenario], data.edges[scenario + 1]):
        unit = units.records[count]
        unit.at, unit.size = at, 2
        units.stops[at], units.stops[at + 1] = 2 * trip, 2 * trip + 1
        evaluate_route(data, unit, units.stops, work.buffers.departures)
        count, at = count + 1, at + 2
    return cluster(data, work, count)


@lean_kernel
def scenario_costs(
    data: DayAheadData, kept: Routes, first: int, costs: Floats, work: Workspace
) -> None:
    """Fill `costs` from scenario `first` on, with the greedy assignment."""
    for k in range(len(costs)):
        count = cluster_scenario(data, kept, first + k, work)
        costs[k] = assign(data, work, work.routes.records[:count], data.prices.beta, count)


class SecondStage:
    """The recourse cost of kept routes. The number of threads changes no answer."""

    def __init__(self, data: DayAheadData, job: Job, recourse: Recourse | None = None) -> None:
        self.data, self.job, self.recourse = data, job, recourse
        self.size = len(data.edges) - 1
        self._load = int(data.edges[0] + (data.edges[-1] - data.edges[0]) // self.size) + 1
        self._workspaces = [new_workspace(data) for _ in range(job.threads)]
        self._pool = ThreadPoolExecutor(job.threads)

    def costs(self, kept: Routes, first: int = 0, end: int | None = None) -> Floats | None:
        """By scenario. None if the job ended first."""
        end, found = self.size if end is None else end, [np.zeros(0)]
        step = max(min(_BATCH // self._load, _BATCH_PAIRS // self._load**2), self.job.threads)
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
        """Each scenario's routes, as a view that the next one overwrites."""
        work = self._workspaces[0]
        for scenario in range(first, end):
            count = cluster_scenario(self.data, kept, scenario, work)
            yield Routes(work.routes.records[:count], work.routes.stops)

    def _greedy(self, kept: Routes, first: int, end: int) -> Floats:
        costs, free = np.empty(end - first), self.job.threads - self.job.bound_running.is_set()
        threads = max(min(free, len(costs) * self._load // _MIN_PER_THREAD), 1)
        cuts = [len(costs) * k // threads for k in range(threads + 1)]
        shares = [
            (self.data, kept, first + cuts[k], costs[cuts[k] : cuts[k + 1]], self._workspaces[k])
            for k in range(threads)
        ]
        others = [self._pool.submit(scenario_costs, *share) for share in shares[1:]]
        scenario_costs(*shares[0])
        for other in others:
            other.result()
        return costs
