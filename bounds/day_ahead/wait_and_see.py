"""`wait-and-see`: what tomorrow would cost if its late requests were known today.

Each scenario clusters freely, and sends early requests to taxis at today's fare. Three bounds
follow one another: from shares of full vehicles, from shares of the fleet, and from routes.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from paratransit.bounds.day_ahead.estimate import FLOOR_RISK, RISK, Estimate, lower_limit, post
from paratransit.bounds.day_ahead.fleet_time import fleet_bound
from paratransit.bounds.day_ahead.route_lp import RouteLP
from paratransit.bounds.day_ahead.scenario import MAX_PAIRED, Scenario, scenario_of
from paratransit.bounds.day_ahead.shares import least_shares
from paratransit.bounds.day_ahead.shortest_legs import shortest_legs
from paratransit.heuristics.day_ahead.data import DayAheadData, Roads, pack_data
from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.day_ahead.scenarios import (
    Sample,
    affordable,
    one_sample,
    requests_a_day,
    sample,
)
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

NAME = "wait-and-see"
MAX_SCENARIOS = 200
_FLEET_SCENARIOS, _FLEET_SHARE = 30, 0.25
"""The most scenarios, and the most of the time, that the bound without routes takes."""

Bound = Callable[[Scenario], float | None]


class Prepared(NamedTuple):
    instance: DayAhead
    late: Sample
    data: DayAheadData
    shortest: Roads
    taxis: Floats
    shares: Floats
    """Both by trip of the day."""

    def scenario(self, number: int) -> Scenario:
        edges = self.data.edges
        trips = np.r_[: edges[0], edges[number] : edges[number + 1]]
        return scenario_of(self.data, self.shortest, self.taxis, trips)


def prepare(instance: DayAhead) -> Prepared:
    late = sample(instance, "bounding", affordable(instance, 10 * MAX_SCENARIOS))
    data = pack_data(instance, late)
    shortest, taxis = shortest_legs(instance.travel, data), data.stops["taxi"][::2].copy()
    taxis[data.edges[0] :] *= instance.prices.beta
    shares = np.minimum(taxis, least_shares(data._replace(roads=shortest)).costs.min(axis=0))
    first = scenario_of(data, shortest, taxis, np.arange(min(len(taxis), 1)))
    fleet_bound(first)
    RouteLP(0).least_cost(first, Job())
    return Prepared(instance, late, data, shortest, taxis, shares)


def post_floor(prepared: Prepared, job: Job) -> tuple[Floats, Floats]:
    """The bound from full vehicles. Returns it by scenario, and the late requests' fares."""
    instance, late, data, _, taxis, shares = prepared
    early = shares[: len(instance.requests)].sum()
    floors = early + np.diff(np.append(0, shares.cumsum())[data.edges])
    controls = np.diff(np.append(0, taxis.cumsum())[data.edges])
    if one_sample(instance):
        job.incumbent.post_bound(floors.mean(), NAME)
    else:
        limit = max(lower_limit(floors, controls, FLOOR_RISK), early)
        post(job.incumbent, "floor", Estimate(limit, NAME, late.size))
    return floors, controls


def run(prepared: Prepared, job: Job) -> None:
    instance, size = prepared.instance, prepared.late.size
    floors, controls = post_floor(prepared, job)

    def raise_floors(series: str, risk: float, most: int, bound: Bound, job: Job) -> None:
        for number in range(size if one_sample(instance) else min(size, most)):
            if job.over or (value := bound(prepared.scenario(number))) is None:
                return
            floors[number] = max(floors[number], value)
            if one_sample(instance):
                job.incumbent.post_bound(floors.mean(), NAME)
            elif number:
                limit = lower_limit(floors[: number + 1], controls, risk)
                post(job.incumbent, series, Estimate(limit, NAME, number + 1))

    def by_routes(scenario: Scenario) -> float | None:
        """A scenario that is too hard keeps its floor, as leaving it out would bias the mean."""
        value = route_lp.least_cost(scenario, job)
        return None if job.over or not route_lp.relaxations else value or 0.0

    raise_floors("fleet", FLOOR_RISK, _FLEET_SCENARIOS, fleet_bound, job.part(_FLEET_SHARE))
    if requests_a_day(instance) <= MAX_PAIRED:
        route_lp = RouteLP(len(instance.requests))
        raise_floors(NAME, RISK, MAX_SCENARIOS, by_routes, job)
