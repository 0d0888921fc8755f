"""`local-search`: ours."""

from paratransit.heuristics.day_ahead.local_search import SCENARIOS, search
from paratransit.heuristics.day_ahead.methods import training
from paratransit.heuristics.day_ahead.outline import Outline, expected_rents
from paratransit.heuristics.day_ahead.today import Today
from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.day_ahead.scenarios import affordable
from paratransit.plans.job import Job


def prepare(instance: DayAhead) -> training.Training:
    size = SCENARIOS if instance.settings.recourse == "greedy" else SCENARIOS // 5
    prepared = training.prepare(instance, affordable(instance, size))
    today = Today(instance, prepared.day)
    Outline(today, expected_rents(today), Job(), 0).anneal(1, Job())
    return prepared


def run(prepared: training.Training, job: Job) -> None:
    search(prepared.record(job))
