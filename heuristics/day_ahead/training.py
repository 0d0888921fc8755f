"""What every day-ahead method starts from: its training sample, and the best decision on it."""

import math
from typing import NamedTuple

import numpy as np

from paratransit.heuristics.day_ahead.data import pack_data
from paratransit.heuristics.day_ahead.first_stage import Decision, FirstStage
from paratransit.heuristics.day_ahead.second_stage import Recourse, SecondStage
from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.day_ahead.scenarios import PAPER_SAMPLE, sample
from paratransit.plans.job import Job


class IncumbentDecision:
    """The decision of least cost in the training sample, which it posts on the job's incumbent.

    It begins as the user's or the myopic decision, so there is a plan however soon the job ends. A
    plan that was posted before is evaluated anew.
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


class Training(NamedTuple):
    first_stage: FirstStage
    recourse: Recourse | None

    @property
    def instance(self) -> DayAhead:
        return self.first_stage.instance

    def start(self, job: Job) -> IncumbentDecision:
        second_stage = SecondStage(self.first_stage.data, job, self.recourse)
        return IncumbentDecision(self.first_stage, second_stage)


def prepare(instance: DayAhead, size: int = PAPER_SAMPLE) -> Training:
    """Draw and pack the sample, cluster the early requests, and compile the kernels."""
    data = pack_data(instance, sample(instance, "training", size))
    first_stage = FirstStage(instance, data)
    SecondStage(data, Job()).costs(first_stage.evaluate([]), 0, 1)
    first_stage.at_random(np.random.default_rng(0))
    recourse = None
    if instance.settings.recourse == "optimal":
        from paratransit.models.day_ahead.recourse import OptimalRecourse

        recourse = OptimalRecourse(instance)
    return Training(first_stage, recourse)
