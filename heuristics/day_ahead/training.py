"""What every day-ahead method starts from: its training sample, packed, and the kernels."""

from typing import NamedTuple

import numpy as np

from paratransit.heuristics.day_ahead.best_decision import BestDecision
from paratransit.heuristics.day_ahead.data import DayAheadData, pack_data
from paratransit.heuristics.day_ahead.first_stage import FirstStage
from paratransit.heuristics.day_ahead.second_stage import Recourse, SecondStage
from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.day_ahead.scenarios import PAPER_SAMPLE, sample
from paratransit.plans.job import Job


class Training(NamedTuple):
    instance: DayAhead
    data: DayAheadData
    recourse: Recourse | None

    def start(self, job: Job) -> BestDecision:
        return BestDecision(
            FirstStage(self.instance, self.data), SecondStage(self.data, job, self.recourse)
        )


def prepare(instance: DayAhead, size: int = PAPER_SAMPLE) -> Training:
    data = pack_data(instance, sample(instance, "training", size))
    first_stage = FirstStage(instance, data)
    SecondStage(data, Job()).costs(first_stage.at_random(np.random.default_rng(0)).routes, 0, 1)
    recourse = None
    if instance.settings.recourse == "optimal":
        from paratransit.models.day_ahead.recourse import OptimalRecourse

        recourse = OptimalRecourse(instance)
    return Training(instance, data, recourse)
