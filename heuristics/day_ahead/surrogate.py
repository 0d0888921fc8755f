"""Searches first-stage decisions without scenarios. Late requests only set shadow prices."""

import math
import time

import numpy as np

from paratransit.heuristics.day_ahead.first_stage import (
    Decision,
    FirstStage,
    sequences_of,
    singletons,
)
from paratransit.heuristics.day_ahead.routes import Routes, new_buffers
from paratransit.heuristics.day_ahead.ruin_recreate import Scratch, fill, ruin_and_recreate
from paratransit.heuristics.day_ahead.solution import MAX_STOPS, new_slots, new_solution
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.rng import new_rng
from paratransit.plans.job import Job

_PRICE_SCENARIOS = 200
_HOT, _COLD = 0.15, 0.015
"""Shares of a mean taxi fare."""
_BATCH = 5_000
"""Iterations times requests, between two readings of the clock."""


def expected_shadow_prices(first_stage: FirstStage) -> Floats:
    """The probability that late requests need the last idle vehicle, times their loss."""
    data = first_stage.data
    edges = data.edges[: _PRICE_SCENARIOS + 1]
    late = first_stage.evaluate(singletons(range(edges[0], edges[-1]))).records
    scenario = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    own = np.where(late["fits_car"], data.prices.car, data.prices.van) * late["distance"]
    loss = np.maximum(data.prices.beta * late["taxi"] - own, 0.0)
    lengths, most = late["last"] - late["first"] + 1, int(data.available.sum(axis=0).max()) + 1
    shadow_prices = np.zeros((2, data.available.shape[1], most))
    wanting = late["fits_car"] | late["fits_van"], ~late["fits_car"] & late["fits_van"]
    for table, wants in zip(shadow_prices, wanting, strict=True):
        busy = np.zeros((len(edges) - 1, len(table) + 1))
        np.add.at(busy, (scenario[wants], late["first"][wants]), 1)
        np.add.at(busy, (scenario[wants], late["last"][wants] + 1), -1)
        busy = busy.cumsum(axis=1)[:, :-1]
        for idle in range(1, min(most, int(busy.max()) + 1)):
            table[:, idle] = (busy >= idle).mean(axis=0) * loss[wants].sum() / lengths[wants].sum()
    return shadow_prices


class SurrogateSearch:
    """Simulated annealing, from a greedy insertion of the requests by falling taxi fare."""

    def __init__(
        self, first_stage: FirstStage, shadow_prices: Floats, job: Job, number: int
    ) -> None:
        data, trips = first_stage.data, first_stage.early
        self.first_stage, self.solution = first_stage, new_solution(data, shadow_prices)
        by_time = np.argsort(data.stops["opens"][: 2 * trips : 2], kind="stable")
        pending = np.zeros(8 * MAX_STOPS, dtype=np.int64)
        rng = new_rng(job.seed, number)
        self.scratch = Scratch(new_slots(2), new_buffers(MAX_STOPS), pending, by_time, rng)
        fares = data.stops["taxi"][: 2 * trips : 2]
        self.fare = float(fares.sum()) / max(trips, 1)
        for some in np.array_split(np.argsort(-fares, kind="stable"), trips // 50 + 1):
            if not job.over:
                fill(data, self.solution, self.scratch, some)

    def compile(self) -> None:
        fill(self.first_stage.data, self.solution, self.scratch, np.empty(0, np.int64))
        ruin_and_recreate(self.first_stage.data, self.solution, self.scratch, 0, 0.0)

    def anneal(self, iterations: int, job: Job) -> None:
        """Cool once, by the last iteration or the job's end, whichever is sooner."""
        began, seconds = time.monotonic(), job.seconds_left
        data, trips = self.first_stage.data, self.first_stage.early
        batch = _BATCH // (trips + 1) + 1
        for done in range(0, iterations, batch):
            if job.over:
                return
            progress = max(done / iterations, (time.monotonic() - began) / seconds)
            temperature = self.fare * _HOT * math.pow(_COLD / _HOT, progress)
            count = min(batch, iterations - done) if trips else 0
            ruin_and_recreate(data, self.solution, self.scratch, count, temperature)

    def decision(self) -> Decision:
        records, stops = self.solution.slots
        kept = records[records["size"] > 0]
        return self.first_stage.decision_with(sequences_of(Routes(kept, stops)), kept["kind"])
