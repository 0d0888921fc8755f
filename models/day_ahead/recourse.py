"""The assignment model with counts per period, as a matrix, for many scenarios at once.

Its LP's solution is nearly always integer, so one LP serves them all and only the rest get a MIP.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.travel.metrics import Floats
from paratransit.models.solver.process import solve_program, warm_up
from paratransit.models.solver.program import Program
from paratransit.plans.job import Job

Records = NDArray[Any]
"""Routes: `distance`, `taxi`, `first`, `last`, `fits_car` and `fits_van`."""


class OptimalRecourse:
    def __init__(self, instance: DayAhead) -> None:
        self.available, self.prices = instance.available, instance.prices
        warm_up(wait=True)

    def __call__(self, days: Sequence[Records], job: Job) -> Floats | None:
        """The least cost of each day's routes. None if the job ended first."""
        job = replace(job, threads=1)
        costs = self.prices.beta * np.array([routes["taxi"].sum() for routes in days])
        program, day = self._program(days)
        if (values := _solved(program, job)) is None:
            return None
        savings = -np.bincount(day, program.cost * values, len(days))
        for split in np.unique(day[np.abs(values - values.round()) > 1e-6]):
            alone, _ = self._program([days[split]])
            if (whole := _solved(replace(alone, integer=~alone.integer), job)) is None:
                return None
            savings[split] = -alone.cost @ whole
        return costs - savings

    def _program(self, days: Sequence[Records]) -> tuple[Program, NDArray[np.int64]]:
        """A column is a route in a kind of vehicle, and costs what it saves on the taxi."""
        routes, prices = np.concatenate(days), self.prices
        kind, route = np.nonzero([routes["fits_car"], routes["fits_van"]])
        day = np.repeat(np.arange(len(days)), [len(routes) for routes in days])[route]
        first, lengths = routes["first"][route], (routes["last"] - routes["first"] + 1)[route]
        column = np.repeat(np.arange(len(route)), lengths)
        period = first[column] + np.arange(len(column)) - (lengths.cumsum() - lengths)[column]
        slot = np.ravel_multi_index((kind[column], period), self.available.shape)
        slots, row = np.unique(day[column] * self.available.size + slot, return_inverse=True)
        rows = np.concatenate([row, len(slots) + route])
        room = np.concatenate([self.available.flat[slots % self.available.size], [1] * len(routes)])
        columns = np.concatenate([column, np.arange(len(route))])
        own = np.array([prices.car, prices.van])[kind] * routes["distance"][route]
        program = Program(
            cost=own - prices.beta * routes["taxi"][route],
            matrix=sparse.csr_array((np.ones(len(rows)), (rows, columns)), (len(room), len(route))),
            row_lower=np.full(len(room), -np.inf),
            row_upper=room.astype(float),
            lower=np.zeros(len(route)),
            upper=np.ones(len(route)),
            integer=np.zeros(len(route), dtype=bool),
        )
        return program, day


def _solved(program: Program, job: Job) -> Floats | None:
    outcome = solve_program(program, replace(job, gap=0.0))
    return outcome.values if outcome.finished else None
