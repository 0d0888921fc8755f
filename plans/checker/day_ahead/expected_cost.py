"""What a day-ahead decision costs on the fresh scenarios."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.day_ahead.scenarios import affordable, requests_a_day, sample, tabulate
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.checker.day_ahead.assignment import Assigner
from paratransit.plans.checker.day_ahead.routes import Cluster, Clusterer

TERMS = ("taxis_today", "own_vehicles", "taxis_tomorrow")
FRESH = 500
_BATCH = 2_000
"""Requests, over the scenarios that are assigned together."""


class Evaluator:
    """Prices first-stage decisions by clustering and assigning each scenario's routes."""

    def __init__(self, instance: DayAhead) -> None:
        self.instance = instance
        self.clusterer, self.assigner = Clusterer(instance), Assigner(instance)
        self.early = self.clusterer.singles(tabulate(instance, instance.requests), 0)
        self.fresh = sample(instance, "fresh", affordable(instance, FRESH))
        self._step = _BATCH // (requests_a_day(instance) + 1) + 1

    def myopic(self) -> list[Cluster]:
        """The routes that are kept if nobody thinks of late requests (5.3)."""
        routes = self.clusterer.cluster(self.early)
        kinds = self.assigner.greedy(routes, 1.0)
        return [route for route, kind in zip(routes, kinds, strict=True) if kind is not None]

    def costs(self, decisions: Sequence[Sequence[Cluster]]) -> Floats:
        """By decision, scenario and term. A decision is the routes that it keeps."""
        costs = np.zeros((len(decisions), self.fresh.size, len(TERMS)))
        for number, kept in enumerate(decisions):
            own = {end.trip for route in kept for end in route.ends}
            costs[number, :, 0] = sum(ride.taxi for ride in self.early if ride.lead not in own)
        for first, end in pairwise([*range(0, self.fresh.size, self._step), self.fresh.size]):
            late = [
                self.clusterer.singles(self.fresh.scenario(s), len(self.early))
                for s in range(first, end)
            ]
            days = [self.clusterer.cluster([*kept, *day]) for kept in decisions for day in late]
            costs[:, first:end, 1:] = np.reshape(self._tomorrow(days), (-1, end - first, 2))
        return costs

    def _tomorrow(self, days: list[list[Cluster]]) -> list[tuple[float, float]]:
        beta, rates = self.instance.prices.beta, self.assigner.rates
        if self.instance.settings.recourse == "optimal":
            chosen = self.assigner.optimal(days, beta)
        else:
            chosen = [self.assigner.greedy(routes, beta) for routes in days]
        costs = []
        for routes, kinds in zip(days, chosen, strict=True):
            given = list(zip(routes, kinds, strict=True))
            own = sum(rates[kind] * route.distance for route, kind in given if kind is not None)
            costs.append((own, beta * sum(route.taxi for route, kind in given if kind is None)))
        return costs


def interval(values: Floats) -> tuple[float, float] | None:
    """Student's 95% interval of the mean. One value has none."""
    from scipy.special import stdtrit

    if len(values) < 2:
        return None
    half = stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / math.sqrt(len(values))
    return float(values.mean() - half), float(values.mean() + half)
