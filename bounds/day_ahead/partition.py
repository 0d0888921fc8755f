"""The LP that covers one scenario's requests with routes and taxis, by column generation."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from paratransit.bounds.day_ahead.labels import EXACT, ROUGH, Labels, new_labels
from paratransit.bounds.day_ahead.pricing import DONE, PAUSED, Market, last_period, search
from paratransit.bounds.day_ahead.relaxations import RELAXATIONS, Relaxation
from paratransit.bounds.day_ahead.scenario import Scenario
from paratransit.heuristics.day_ahead.data import CAR, VAN, DayAheadData
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

_STEPS = 5_000
_PATIENCE = 0.4
_CLOSE_ENOUGH = 0.01
"""A bound within this share of the LP's value is taken as it is."""


class Column(NamedTuple):
    kind: int
    first: int
    last: int
    distance: float
    trips: tuple[int, ...]


class Partition:
    """It keeps to the tightest relaxation that it can search.

    Routes of early requests that served one scenario are offered to the next.
    """

    def __init__(self, early: int, relaxations: Sequence[Relaxation] = RELAXATIONS) -> None:
        self.early, self.relaxations, self.labels = early, list(relaxations), new_labels()
        self.known: dict[Relaxation, list[Column]] = {}

    def least_cost(self, scenario: Scenario, job: Job) -> float | None:
        """None if the routes are too many to search, or the job ended.

        Until one scenario is solved, each relaxation has a part of the time left, and one chance.
        """
        for relaxation in tuple(self.relaxations):
            attempt = job if self.known else job.part(_PATIENCE)
            if (value := self._solve(scenario, relaxation, attempt)) is not None:
                return value
            if not self.known or not relaxation.waits:
                self.relaxations.remove(relaxation)
        return None

    def _solve(self, scenario: Scenario, relaxation: Relaxation, job: Job) -> float | None:
        """The Lagrangian bound."""
        day, trips = relaxation.day(scenario), len(scenario.taxis)
        if not trips:
            return 0.0
        assert scenario.pairs is not None
        rules = (
            relaxation.waits,
            relaxation.most_aboard,
            scenario.day.roads,
            scenario.pairs.together,
        )
        master, care = Master(day, scenario.taxis), ROUGH
        master.add(self.known.get(relaxation, []))
        while not job.over:
            value, worth, rents = master.prices()
            found, least = [], np.zeros(trips)
            for kind, rate in ((CAR, day.prices.car), (VAN, day.prices.van)):
                rent, ends = np.append(0.0, rents[kind].cumsum()), np.zeros(2 * trips, dtype=int)
                market = Market(kind, rate, worth, rent, care, *rules, ends, 0.0 * ends)
                if not _searched(day, market, self.labels, job):
                    return None
                found += _columns(day, market, self.labels)
                least = np.minimum(least, market.least[1::2])  # a trip ends at most one route
            close = not master.add(found) or -least.sum() <= _CLOSE_ENOUGH * value
            if close and care == EXACT:
                self.known[relaxation] = [
                    c for c in master.promising() if max(c.trips) < self.early
                ]
                return float(worth.sum() - rents.ravel() @ day.available.ravel() + least.sum())
            care += bool(close)
        return None


class Master:
    """A row for each request, then for each kind and period. It begins with the taxis."""

    def __init__(self, day: DayAheadData, taxis: Floats) -> None:
        self.day, self.taxis, self.highs = day, taxis, highspy.Highs()
        self.columns: dict[Column, None] = {}
        self.highs.setOptionValue("output_flag", False)
        ones, each = np.ones(len(taxis)), np.arange(len(taxis), dtype=np.int32)
        upper = np.append(ones, day.available)
        lower = np.append(ones, np.full(day.available.size, -np.inf))
        self.highs.addRows(len(lower), lower, upper, 0, each[:0], each[:0], ones[:0])
        self.highs.addCols(len(ones), taxis, 0 * ones, np.inf * ones, len(ones), each, each, ones)

    def add(self, columns: list[Column]) -> int:
        """Returns how many were new."""
        new, prices = [c for c in dict.fromkeys(columns) if c not in self.columns], self.day.prices
        self.columns.update(dict.fromkeys(new))
        entries = []
        for kind, first, last, _, trips in new:
            begin = len(self.taxis) + kind * self.day.available.shape[1]
            entries.append(Counter([*trips, *range(begin + first, begin + last + 1)]))
        costs = np.array([(prices.car, prices.van)[c.kind] * c.distance for c in new])
        starts = np.cumsum([0, *map(len, entries)], dtype=np.int32)
        rows = np.array([row for entry in entries for row in entry], dtype=np.int32)
        values = np.array([count for entry in entries for count in entry.values()], dtype=float)
        upper = np.full(len(new), np.inf)
        self.highs.addCols(len(new), costs, 0 * costs, upper, len(rows), starts[:-1], rows, values)
        return len(new)

    def prices(self) -> tuple[float, Floats, Floats]:
        """Its value, what each request is worth, and the rent by kind and period."""
        self.highs.run()
        duals, trips = np.array(self.highs.getSolution().row_dual), len(self.taxis)
        rents = np.maximum(-duals[trips:], 0.0).reshape(self.day.available.shape)
        return self.highs.getObjectiveValue(), np.minimum(duals[:trips], self.taxis), rents

    def promising(self) -> list[Column]:
        reduced = self.highs.getSolution().col_dual[len(self.taxis) :]
        near = 0.1 * self.taxis.mean()
        return [column for column, cost in zip(self.columns, reduced, strict=False) if cost < near]


def _searched(day: DayAheadData, market: Market, labels: Labels, job: Job) -> bool:
    labels.rivals[:], labels.agenda[:], labels.state[:] = 0, 0, 0
    while (state := search(day, market, labels, _STEPS)) == PAUSED and not job.over:
        pass
    return state == DONE


def _columns(day: DayAheadData, market: Market, labels: Labels) -> list[Column]:
    columns, parents, stops = [], labels.all["parent"], labels.all["stop"]
    for end in np.unique(market.best[market.least < -1e-7]).tolist():
        label, trips, number = labels.all.view(np.recarray)[end], [], end
        while number:
            if (stop := stops.item(number)) % 2:
                trips.append(stop // 2)
            number = parents.item(number)
        span = int(label.first), int(last_period(day, label))
        columns.append(Column(market.kind, *span, float(label.distance), tuple(sorted(trips))))
    return columns
