"""The best decision on the training sample, kept on the job's incumbent."""

import math

from paratransit.heuristics.day_ahead.today import Decision, Today
from paratransit.heuristics.day_ahead.tomorrow import Tomorrow


class Record:
    """It begins with the myopic decision, or the user's, so there is a plan however soon it ends.

    The incumbent ranks by cost in the training sample. A plan that is there already is priced anew.
    """

    def __init__(self, today: Today, tomorrow: Tomorrow) -> None:
        self.today, self.tomorrow, self.job = today, tomorrow, tomorrow.job
        incumbent, myopic = self.job.incumbent, today.greedy()
        start = incumbent.plan or self.job.start
        self.best = today.from_plan(start, incumbent.plan is not None) if start else myopic
        self.cost = math.inf
        if incumbent.plan is not None:
            incumbent.cost = math.inf
        if self.offer(self.best) == math.inf:
            incumbent.post_plan(today.to_plan(self.best), math.inf)
        if start and not self.job.over:
            self.offer(myopic)

    def offer(self, decision: Decision) -> float:
        """Its cost in the sample, which is infinite if the job ended first."""
        costs = self.tomorrow.costs(decision.routes)
        cost = math.inf if costs is None else decision.fares + float(costs.mean())
        self.take(decision, cost)
        return cost

    def take(self, decision: Decision, cost: float) -> None:
        """For a decision whose cost in the whole sample is known."""
        if cost < self.cost - 1e-9:
            self.best, self.cost, incumbent = decision, cost, self.job.incumbent
            incumbent.post_plan(self.today.to_plan(decision), cost)
            incumbent.details.update(in_sample_cost=cost, training_scenarios=self.tomorrow.size)
