"""The driver of a search over routes: it gives each thread a `Worker`."""

from paratransit.heuristics.lns.driver import Driver
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Snapshot, Worker
from paratransit.plans.job import Job


class RoutingDriver(Driver[Snapshot]):
    def __init__(self, setup: Setup, job: Job, first: Snapshot) -> None:
        super().__init__(job, first, lambda s: job.incumbent.post_plan(setup.plan(s), s.cost))
        self.setup = setup
        self.workers = [Worker(setup.rules, setup.data, job.seed, k) for k in range(job.threads)]
        self.tight = first.unserved > 0
        """Whether the construction left a request unserved."""

    @property
    def stop_cost(self) -> float:
        """The running cost of a stop in the best solution: the unit of temperatures and weights."""
        stops = sum(map(len, self.best.routes))
        return max((self.best.cost - self.fixed_cost(self.best)) / max(stops, 1), 1e-3)

    def fixed_cost(self, solution: Snapshot) -> float:
        costs = zip(self.setup.data.vehicles["fixed_cost"], solution.routes, strict=True)
        return float(sum(cost for cost, route in costs if route))
