"""What every day-ahead method starts from: its training sample, packed, and the kernels."""

from typing import NamedTuple

import numpy as np

from paratransit.heuristics.day_ahead.day import Day, pack_day
from paratransit.heuristics.day_ahead.record import Record
from paratransit.heuristics.day_ahead.today import Today
from paratransit.heuristics.day_ahead.tomorrow import Recourse, Tomorrow
from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.day_ahead.scenarios import PAPER_SAMPLE, sample
from paratransit.plans.job import Job


class Training(NamedTuple):
    instance: DayAhead
    day: Day
    recourse: Recourse | None

    def record(self, job: Job) -> Record:
        return Record(Today(self.instance, self.day), Tomorrow(self.day, job, self.recourse))


def prepare(instance: DayAhead, size: int = PAPER_SAMPLE) -> Training:
    day = pack_day(instance, sample(instance, "training", size))
    today = Today(instance, day)
    Tomorrow(day, Job()).costs(today.at_random(np.random.default_rng(0)).routes, 0, 1)
    recourse = None
    if instance.settings.recourse == "optimal":
        from paratransit.models.day_ahead.recourse import OptimalRecourse

        recourse = OptimalRecourse(instance)
    return Training(instance, day, recourse)
