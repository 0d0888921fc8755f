"""Decisions outlined without scenarios: late requests count only through the rents they set."""

import math
import time

import numpy as np

from paratransit.heuristics.day_ahead.draft import MOST_STOPS, new_draft, new_slots
from paratransit.heuristics.day_ahead.regrouping import Bench, fill, regroup
from paratransit.heuristics.day_ahead.routes import Routes, new_fitting
from paratransit.heuristics.day_ahead.today import Decision, Today, trails_of
from paratransit.instances.travel.metrics import Floats
from paratransit.kernels.rng import new_rng
from paratransit.plans.job import Job

_RENT_SCENARIOS = 200
_HOT, _COLD = 0.15, 0.015
"""Shares of a mean taxi fare."""
_BATCH = 5_000
"""Rounds times requests, between looks at the clock."""


def expected_rents(today: Today) -> Floats:
    """The chance that late requests want the last idle vehicle, times what they lose without it."""
    day = today.day
    edges = day.edges[: _RENT_SCENARIOS + 1]
    late = today.measured([(2 * trip, 2 * trip + 1) for trip in range(edges[0], edges[-1])]).records
    scenario = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    own = np.where(late["fits_car"], day.prices.car, day.prices.van) * late["distance"]
    loss = np.maximum(day.prices.beta * late["taxi"] - own, 0.0)
    lengths, most = late["last"] - late["first"] + 1, int(day.available.sum(axis=0).max()) + 1
    rents = np.zeros((2, day.available.shape[1], most))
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

    def __init__(self, today: Today, rents: Floats, job: Job, number: int) -> None:
        day, trips = today.day, today.early
        self.today, self.draft = today, new_draft(day, rents)
        by_time = np.argsort(day.stops["opens"][: 2 * trips : 2], kind="stable")
        waiting = np.zeros(8 * MOST_STOPS, dtype=np.int64)
        rng = new_rng(job.seed, number)
        self.bench = Bench(new_slots(2), new_fitting(MOST_STOPS), waiting, by_time, rng)
        fares = day.stops["taxi"][: 2 * trips : 2]
        self.fare = float(fares.sum()) / max(trips, 1)
        for some in np.array_split(np.argsort(-fares, kind="stable"), trips // 50 + 1):
            if not job.over:
                fill(day, self.draft, self.bench, some)

    def anneal(self, rounds: int, job: Job) -> None:
        """From hot to cold, by the last round or the job's end, whichever is sooner."""
        began, seconds, batch = time.monotonic(), job.seconds_left, _BATCH // (self.today.early + 1)
        for done in range(0, rounds, batch + 1):
            if job.over:
                return
            progress = max(done / rounds, (time.monotonic() - began) / seconds)
            heat = self.fare * _HOT * math.pow(_COLD / _HOT, progress)
            count = min(batch + 1, rounds - done) if self.today.early else 0
            regroup(self.today.day, self.draft, self.bench, count, heat)

    def decision(self) -> Decision:
        records, stops = self.draft.slots
        kept = records[records["size"] > 0]
        return self.today.fitted(trails_of(Routes(kept, stops)), kept["kind"])
