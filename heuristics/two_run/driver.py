"""The shared search driver, with the two-run problem's objective weights and annealing."""

import time
from functools import partial

import numpy as np

from paratransit.heuristics.lns.driver import Driver, SearchThread
from paratransit.heuristics.two_run.anneal import Batch, Moves
from paratransit.heuristics.two_run.fleet_selection import FleetSelector
from paratransit.heuristics.two_run.setup import Setup
from paratransit.heuristics.two_run.worker import Snapshot, Worker
from paratransit.plans.job import Job
from paratransit.plans.two_run.routes import proven

STAGES = 8
"""Of one annealing run. The best plan so far is posted after each."""
_TRIAL_ITERATIONS = 1_000

# In units of a party's driving.
HOT, HOT_REPAIR, COLD = 0.6, 3.0, 0.02
ROUTE_PRICE, MOVE_PRICE = 30.0, 15.0


class TwoRunDriver(Driver[Snapshot]):
    """Its objectives, in order: riders served, routes and riders moved, driving."""

    def __init__(self, setup: Setup, job: Job, best: Snapshot, selector: FleetSelector) -> None:
        super().__init__(job, best, partial(setup.post, job))
        self.setup, self.select_fleet, self._workers = setup, selector, 0
        self.move_share = 1 / setup.instance.rules.moves_per_route
        """What a rider moved to another vehicle costs, in routes."""
        self.repairing = bool(setup.data.parties["previous_riders"].any())
        self.moves_matter = self.repairing and self.move_share * len(setup.instance.riders) > 1
        """Whether moves can outweigh a route."""
        rules, longest = setup.data.rules, float(setup.data.minutes.max(initial=0.0))
        self.detour = min(2 * longest, rules.holding) + 3 * rules.visit
        """About the most minutes that one more party can add to a route."""
        self.learnt_weights = np.zeros(len(setup.parties))
        """The parties' weights, as the last successful fleet minimisation left them."""

    @property
    def proven(self) -> bool:
        return not self.job.repeatable and proven(self.job, self.setup.unservable)

    @property
    def unit(self) -> float:
        """The driving for each party in the best plan: the unit of temperatures and prices."""
        stops = sum(len(tour.parties) for tour in self.best.tours.values())
        return max(self.best.driving / max(stops, 1), 0.1)

    def new_worker(self) -> Worker:
        self._workers += 1
        return Worker(self.setup.data, self.job.seed, self._workers)

    def measure_rate(self) -> None:
        """Shares of a time limit are planned in iterations, so their rate must be known first."""
        if self.job.repeatable or self.job.over:
            return
        worker = self.new_worker()
        worker.begin(self.best.tours, 0.0, 0.0, 100 * self.unit)
        began = time.perf_counter()
        done = worker.anneal(Moves(), Batch(_TRIAL_ITERATIONS))
        for thread in self.threads:
            thread.rate = done / max(time.perf_counter() - began, 1e-6)

    def anneal(self, start: Snapshot, share: float) -> Snapshot:
        """Cool once, over this share of the job. Returns the best plan that came of the start."""
        unit, began, best = self.unit, self.spent, start
        if (share := min(share, 1.0 - began)) <= 0:
            return best
        hot, route = HOT, max(unit * ROUTE_PRICE, 2 * self.detour)
        if self.repairing:
            hot, route = HOT_REPAIR, unit * (MOVE_PRICE / self.move_share)
        move, workers = unit * MOVE_PRICE, [self.new_worker() for _ in self.threads]
        for worker in workers:
            worker.begin(start.tours, route, move, 3 * max(route, move) + self.detour)

        def work(thread: SearchThread) -> Snapshot:
            worker, found = workers[thread.number], best
            while thread.has_time(until):
                temperature = unit * hot * (COLD / hot) ** ((thread.spent - began) / share)
                batch = Batch(0, temperature, until_unserved=found.unserved - 1)
                thread.step(worker.anneal, Moves(), batch, until)
                if worker.objectives(self.move_share) < (found.unserved, found.cost, found.driving):
                    found = worker.current(self.move_share)
            return found

        for stage in range(1, STAGES + 1):
            until = began + share * stage / STAGES
            self.offer(best := min(self.each(work, self.active)))
        return best
