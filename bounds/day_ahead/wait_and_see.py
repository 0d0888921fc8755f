"""`wait-and-see`: what tomorrow would cost if its late requests were known today.

Each scenario clusters as it likes, and sends early requests to taxis at today's fare. Where its
routes are too many to search, each request counts with the least share of a vehicle.
"""

from typing import NamedTuple

import numpy as np

from paratransit.bounds.day_ahead.estimate import FLOOR_RISK, RISK, Estimate, lower_limit, post
from paratransit.bounds.day_ahead.partition import Partition
from paratransit.bounds.day_ahead.shares import fares, least_shares
from paratransit.heuristics.day_ahead.day import Day, pack_day
from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.day_ahead.scenarios import (
    Sample,
    affordable,
    one_sample,
    sample,
    tabulate,
)
from paratransit.instances.travel import Floats
from paratransit.plans.job import Job

NAME = "wait-and-see"
MOST_SCENARIOS = 200
_MOST_TRIPS = 1000


class Prepared(NamedTuple):
    instance: DayAhead
    late: Sample
    day: Day
    taxis: Floats
    shares: Floats
    """Both by trip of the day."""


def prepare(instance: DayAhead) -> Prepared:
    late = sample(instance, "bounding", affordable(instance, 10 * MOST_SCENARIOS))
    early = tabulate(instance, instance.requests)
    taxis = np.append(fares(instance, early), instance.prices.beta * fares(instance, late.trips))
    shares = least_shares(instance, np.concatenate([early, late.trips]), taxis)
    day = pack_day(instance, late)
    if len(taxis):
        Partition(0, True).least_cost(day._replace(stops=day.stops[:2]), taxis[:1], Job())
    return Prepared(instance, late, day, taxis, shares)


def post_floor(prepared: Prepared, job: Job) -> tuple[Floats, Floats]:
    """The bound from least shares. Returns it by scenario, and the late requests' fares."""
    instance, late, day, taxis, shares = prepared
    early = shares[: len(instance.requests)].sum()
    floors = early + np.diff(np.append(0, shares.cumsum())[day.edges])
    controls = np.diff(np.append(0, taxis.cumsum())[day.edges])
    if one_sample(instance):
        job.board.post_bound(floors.mean(), NAME)
    else:
        limit = max(lower_limit(floors, controls, FLOOR_RISK), early)
        post(job.board, "floor", Estimate(limit, NAME, late.size))
    return floors, controls


def run(prepared: Prepared, job: Job) -> None:
    instance, late, day, taxis, _ = prepared
    floors, controls = post_floor(prepared, job)
    early, exact, values = len(instance.requests), one_sample(instance), []
    partition, solved = Partition(early, instance.travel.metric_minutes), 0
    for scenario in range(late.size if exact else min(late.size, MOST_SCENARIOS)):
        trips = np.r_[:early, day.edges[scenario] : day.edges[scenario + 1]]
        alone = day._replace(stops=day.stops.reshape(-1, 2)[trips].ravel())
        value = (
            partition.least_cost(alone, taxis[trips], job) if len(trips) <= _MOST_TRIPS else None
        )
        solved += value is not None
        if job.over or (scenario and not solved):
            return
        values.append(max(value or 0.0, floors[scenario]))
        if exact:
            job.board.post_bound((sum(values) + floors[len(values) :].sum()) / late.size, NAME)
        elif len(values) > 1:
            limit = lower_limit(np.array(values), controls, RISK)
            post(job.board, NAME, Estimate(limit, NAME, len(values)))
