"""`myopic`: the early requests are clustered and assigned as if none came late (5.3)."""

from paratransit.heuristics.day_ahead import training
from paratransit.plans.job import Job

prepare = training.prepare


def run(prepared: training.Training, job: Job) -> None:
    prepared.start(job)
