"""`sample-average`: the two-stage model, solved again and again on small samples.

A decision that is fitted to a sample costs less there, on average, than the best decision costs in
truth (Mak, Morton & Wood 1999). With clustering the model lacks routes, and so bounds nothing.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from paratransit.bounds.day_ahead import wait_and_see
from paratransit.bounds.day_ahead.estimate import RISK, Estimate, lower_limit, post
from paratransit.heuristics.day_ahead.first_stage import FirstStage
from paratransit.heuristics.day_ahead.route_pools import scenario_stages, stage
from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.day_ahead.scenarios import affordable, one_sample
from paratransit.models.day_ahead.assignment import by_counts
from paratransit.models.day_ahead.two_stage import two_stage
from paratransit.models.solver import interface
from paratransit.models.stopping import stoppable
from paratransit.plans.job import Job

NAME = "sample-average"
_SAMPLE = 10
_FEWEST_SAMPLES, _MAX_SAMPLES = 8, 100
_GAP = 0.002


def prepare(instance: DayAhead) -> wait_and_see.Prepared:
    prepared = wait_and_see.prepare(instance)
    FirstStage(instance, prepared.data)
    interface.require(instance.settings.solver.name)
    return prepared


def run(prepared: wait_and_see.Prepared, job: Job) -> None:
    floors, controls = wait_and_see.post_floor(prepared, job)
    first_stage, scenarios = FirstStage(prepared.instance, prepared.data), prepared.late.size
    if one_sample(prepared.instance):
        job.incumbent.post_bound(_sample_bound(first_stage, range(scenarios), job), NAME)
        return
    size = min(max(scenarios // _FEWEST_SAMPLES, 1), affordable(prepared.instance, _SAMPLE))
    samples = np.arange(scenarios // size * size).reshape(-1, size)
    values = []
    for members in samples[:_MAX_SAMPLES]:
        least = _sample_bound(first_stage, members, replace(job, gap=_GAP))
        if job.over:
            return
        values.append(max(least, floors[members].mean()))
        if len(values) > 2:
            limit = lower_limit(np.array(values), controls[samples].mean(axis=1), RISK)
            post(job.incumbent, NAME, Estimate(limit, NAME, size * len(values)))


def _sample_bound(first_stage: FirstStage, scenarios: Iterable[int], job: Job) -> float:
    instance = first_stage.instance
    with stoppable(job):
        stages = stage(first_stage, first_stage.sequences), scenario_stages(first_stage, scenarios)
        model = two_stage(instance, *stages, by_counts)
        return interface.solve(model, job, solver=instance.settings.solver.name).bound
    return -math.inf
