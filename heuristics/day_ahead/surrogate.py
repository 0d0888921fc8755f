"""Decisions outlined without scenarios: late requests count only through the rents they set."""

import math
import time

import numpy as np

from paratransit.heuristics.day_ahead.first_stage import Decision, FirstStage, sequences_of
from paratransit.heuristics.day_ahead.routes import Routes, new_fitting
from paratransit.heuristics.day_ahead.ruin_recreate import Bench, fill, regroup
from paratransit.heuristics.day_ahead.solution import MOST_STOPS, new_draft, new_slots
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.rng import new_rng
from paratransit.plans.job import Job

_RENT_SCENARIOS = 200
_HOT, _COLD = 0.15, 0.015
"""Shares of a mean taxi fare."""
_BATCH = 5_000
"""Rounds times requests, between looks at the clock."""


def expected_rents(first_stage: FirstStage) -> Floats:
    """The chance that late requests want the last idle vehicle, times what they lose without it."""
    data = first_stage.data
    edges = data.edges[: _RENT_SCENARIOS + 1]
    late = first_stage.evaluate(
        [(2 * trip, 2 * trip + 1) for trip in range(edges[0], edges[-1])]
    ).records
    scenario = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    own = np.where(late["fits_car"], data.prices.car, data.prices.van) * late["distance"]
    loss = np.maximum(data.prices.beta * late["taxi"] - own, 0.0)
    lengths, most = late["last"] - late["first"] + 1, int(data.available.sum(axis=0).max()) + 1
    rents = np.zeros((2, data.available.shape[1], most))
    wanting = late["fits_car"] | late["fits_van"], ~late["fits_car"] & late["fits_van"]
    for table, wants in zip(rents, wanting, strict=True):
        busy = np.zeros((len(edges) - 1, len(table) + 1))
        np.add.at(busy, (scenario[wants], late["first"][wants]), 1)
        np.add.at(busy, (scenario[wants], late["last"][wants] + 1), -1)
        busy = busy.cumsum(axis=1)[:, :-1]
        for idle in range(1, min(most, int(busy.max()) + 1)):
            table[:, idle] = (busy >= idle).mean(axis=0) * loss[wants].sum() / lengths[wants].sum()
    return rents


class Outline:
    """It starts by inserting the requests, dearest first."""

    def __init__(self, first_stage: FirstStage, rents: Floats, job: Job, number: int) -> None:
        data, trips = first_stage.data, first_stage.early
        self.first_stage, self.draft = first_stage, new_draft(data, rents)
        by_time = np.argsort(data.stops["opens"][: 2 * trips : 2], kind="stable")
        waiting = np.zeros(8 * MOST_STOPS, dtype=np.int64)
        rng = new_rng(job.seed, number)
        self.bench = Bench(new_slots(2), new_fitting(MOST_STOPS), waiting, by_time, rng)
        fares = data.stops["taxi"][: 2 * trips : 2]
        self.fare = float(fares.sum()) / max(trips, 1)
        for some in np.array_split(np.argsort(-fares, kind="stable"), trips // 50 + 1):
            if not job.over:
                fill(data, self.draft, self.bench, some)

    def anneal(self, rounds: int, job: Job) -> None:
        """From hot to cold, by the last round or the job's end, whichever is sooner."""
        began, seconds, batch = (
            time.monotonic(),
            job.seconds_left,
            _BATCH // (self.first_stage.early + 1),
        )
        for done in range(0, rounds, batch + 1):
            if job.over:
                return
            progress = max(done / rounds, (time.monotonic() - began) / seconds)
            heat = self.fare * _HOT * math.pow(_COLD / _HOT, progress)
            count = min(batch + 1, rounds - done) if self.first_stage.early else 0
            regroup(self.first_stage.data, self.draft, self.bench, count, heat)

    def decision(self) -> Decision:
        records, stops = self.draft.slots
        kept = records[records["size"] > 0]
        return self.first_stage.decision_with(sequences_of(Routes(kept, stops)), kept["kind"])
