"""`damp`: the vehicles that drive both runs, and then the adaptive memory on each run alone."""

from paratransit.heuristics.two_run.damp.both_runs import plan_both_runs
from paratransit.heuristics.two_run.damp.clusters import clusters
from paratransit.heuristics.two_run.damp.garage import Yard
from paratransit.heuristics.two_run.damp.kernels import BY_RANK, rank_starters
from paratransit.heuristics.two_run.damp.memory import Program
from paratransit.heuristics.two_run.day import pack
from paratransit.heuristics.two_run.setup import Setup
from paratransit.instances.two_run.instance import TwoRun
from paratransit.plans.job import Job

PATIENCE = 2_000
"""Iterations with no route saved, after which a run is done. `--iterations` takes its place."""


def prepare(instance: TwoRun) -> Setup:
    parties = clusters(instance)
    setup = Setup(instance, parties, pack(instance, parties))
    yard = Yard(setup.day)
    yard.adopt({})
    yard.fill([], [], BY_RANK)
    none = yard.draft.pending[:0]
    rank_starters(yard.day, none, yard.draft.keys[:0], none, 0, 0, yard.draft.rng)
    return setup


def run(setup: Setup, job: Job) -> None:
    shared, yard = plan_both_runs(setup, job), Yard(setup.day)
    patience = PATIENCE if job.iterations is None else job.iterations
    for runs in ((0, 1), (1, 0)):  # B chooses its vehicles first only if A left it too few
        trips = dict(shared)
        for run, share in zip(runs, (0.5, 1.0), strict=True):
            program = Program(setup, trips, run, job.seed)
            trips |= program.solve(patience, job.part(share))
        yard.adopt(trips)
        setup.post(job, found := yard.current())
        if not found.unserved or job.over:
            return
