"""The best decision on the training sample, kept on the job's incumbent."""

import math

from paratransit.heuristics.day_ahead.first_stage import Decision, FirstStage
from paratransit.heuristics.day_ahead.second_stage import SecondStage


class BestDecision:
    """It begins with the myopic decision, or the user's, so there is a plan however soon it ends.

    The incumbent ranks by cost in the training sample. A plan that is there already is priced anew.
    """

    def __init__(self, first_stage: FirstStage, second_stage: SecondStage) -> None:
        self.first_stage, self.second_stage, self.job = first_stage, second_stage, second_stage.job
        incumbent, myopic = self.job.incumbent, first_stage.greedy()
        start = incumbent.plan or self.job.start
        self.best = first_stage.from_plan(start, incumbent.plan is not None) if start else myopic
        self.cost = math.inf
        if incumbent.plan is not None:
            incumbent.cost = math.inf
        if self.offer(self.best) == math.inf:
            incumbent.post_plan(first_stage.to_plan(self.best), math.inf)
        if start and not self.job.over:
            self.offer(myopic)

    def offer(self, decision: Decision) -> float:
        """Its cost in the sample, which is infinite if the job ended first."""
        costs = self.second_stage.costs(decision.routes)
        cost = math.inf if costs is None else decision.fares + float(costs.mean())
        self.take(decision, cost)
        return cost

    def take(self, decision: Decision, cost: float) -> None:
        """For a decision whose cost in the whole sample is known."""
        if cost < self.cost - 1e-9:
            self.best, self.cost, incumbent = decision, cost, self.job.incumbent
            incumbent.post_plan(self.first_stage.to_plan(decision), cost)
            incumbent.details.update(in_sample_cost=cost, training_scenarios=self.second_stage.size)
