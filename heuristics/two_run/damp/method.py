"""`damp`: the vehicles that drive both runs, and then the adaptive memory on each run alone."""

import numpy as np

from paratransit.heuristics.two_run.damp.adaptive_memory import AdaptiveMemory
from paratransit.heuristics.two_run.damp.both_runs import plan_both_runs
from paratransit.heuristics.two_run.damp.clusters import clusters
from paratransit.heuristics.two_run.damp.kernels import BY_RANK, Draw, rank_starters
from paratransit.heuristics.two_run.damp.vehicles import RouteBuilder
from paratransit.heuristics.two_run.data import pack
from paratransit.heuristics.two_run.setup import Setup
from paratransit.instances.two_run.instance import TwoRun
from paratransit.plans.job import Job

PATIENCE = 2_000
"""Iterations with no route saved, after which a run is done. `--iterations` overrides it."""


def prepare(instance: TwoRun) -> Setup:
    parties = clusters(instance)
    setup = Setup(instance, parties, pack(instance, parties))
    builder = RouteBuilder(setup.data)
    builder.load_routes({})
    builder.fill([], [], BY_RANK)
    none = np.empty(0, np.int64)
    rank_starters(builder.data, none, np.empty(0), none, Draw(0, 0, 0.0), builder.solution.rng)
    return setup


def run(setup: Setup, job: Job) -> None:
    shared, builder = plan_both_runs(setup, job), RouteBuilder(setup.data)
    patience = PATIENCE if job.iterations is None else job.iterations
    for runs in ((0, 1), (1, 0)):  # B chooses its vehicles first only if A left it too few
        tours = dict(shared)
        for run, share in zip(runs, (0.5, 1.0), strict=True):
            memory = AdaptiveMemory(setup, tours, run, job.seed)
            tours |= memory.solve(patience, job.part(share))
        builder.load_routes(tours)
        _use_idle_vehicles(builder)
        setup.post(job, found := builder.current())
        if not found.unserved or job.over:
            return


def _use_idle_vehicles(builder: RouteBuilder) -> None:
    """Starters are drawn from the most peripheral, which may miss all that fit a vehicle."""
    if len(left_out := np.flatnonzero(builder.solution.slot_of < 0)):
        idle = ~builder.solution.routes["size"].reshape(-1, 2).any(axis=1)
        builder.fill(left_out, np.flatnonzero(idle.repeat(2)), BY_RANK)
