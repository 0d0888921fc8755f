"""`genetic`: the paper's algorithm."""

from paratransit.heuristics.day_ahead.genetic import search
from paratransit.heuristics.day_ahead.methods import training
from paratransit.plans.job import Job

prepare = training.prepare


def run(prepared: training.Training, job: Job) -> None:
    search(prepared.record(job))
