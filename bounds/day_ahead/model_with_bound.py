"""`mip` and `vehicle-index`: the two-stage model, and then a bound.

The model's optimum in one sample bounds only that sample, so the rest of the time goes to `best`.
"""

import time
from dataclasses import dataclass

from paratransit.bounds.day_ahead import best, wait_and_see
from paratransit.heuristics.day_ahead.pool_model import PoolModel, is_exact
from paratransit.heuristics.day_ahead.training import Training
from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.day_ahead.scenarios import PAPER_SAMPLE
from paratransit.models.day_ahead.assignment import by_counts, by_vehicle
from paratransit.models.formulation import Formulation
from paratransit.plans.job import Job

_MODEL_SHARE = 0.8
_BOUND_SECONDS = 3.0
"""The bound has as long as the model took, but at least this, within the time limit."""


@dataclass(frozen=True)
class WithBound:
    model: PoolModel

    @property
    def FORMULATION(self) -> Formulation:
        return self.model.formulation

    def prepare(self, instance: DayAhead) -> tuple[Training, wait_and_see.Prepared]:
        return self.model.prepare(instance), best.prepare(instance)

    def run(self, prepared: tuple[Training, wait_and_see.Prepared], job: Job) -> None:
        (training, bounding), began = prepared, time.monotonic()
        wait_and_see.post_floor(bounding, job)
        exact = is_exact(training.instance)
        self.model.run(training, job if exact else job.part(_MODEL_SHARE))
        if not exact:
            best.run(bounding, job.within_seconds(max(time.monotonic() - began, _BOUND_SECONDS)))


MIP = WithBound(PoolModel("mip", by_counts, PAPER_SAMPLE))
VEHICLE_INDEX = WithBound(PoolModel("vehicle-index", by_vehicle, 5))
"""The model as printed is large, so its sample is small."""
