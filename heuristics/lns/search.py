"""The course of a search: build a plan, fit everyone into few vehicles, then cut the cost."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from paratransit.heuristics.lns.cooling import Recombiner, cut_cost, polish
from paratransit.heuristics.lns.fleet_minimisation import serve_all, spare_vehicles
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Found, Worker
from paratransit.heuristics.lns.workers import Crew
from paratransit.plans.job import Job
from paratransit.plans.sequences import to_plan

_OVERTIME = 1.0
"""Seconds past the time limit that building the first plan may take."""


def compile_engine(setup: Setup) -> None:
    """Compile or load the kernels for these rules."""
    worker = Worker(setup.rules, setup.day, 0)
    worker.adopt([[]] * len(setup.day.vehicles))
    worker.insert([])


def search(setup: Setup, job: Job, recombine: Recombiner | None = None) -> None:
    """Post better and better plans until the job is over."""
    if not setup.day.requests or not len(setup.day.vehicles):
        job.incumbent.post_plan(to_plan(setup.instance, {}), 0.0)
        return
    first = _first_plan(setup, job)
    job.incumbent.post_plan(setup.plan(first), first.cost)
    with ThreadPoolExecutor(job.threads) as threads:
        crew = Crew(setup, job, threads, first)
        serve_all(crew)
        if crew.fixed_cost(crew.best):  # so that Ctrl-C while vehicles are spared gives a fair plan
            polish(crew, crew.best)
        cut_cost(crew, spare_vehicles(crew), recombine)
    job.incumbent.details["iterations"] = sum(member.effort.iterations for member in crew.members)


def _first_plan(setup: Setup, job: Job) -> Found:
    """Whatever holds of the start, with the other requests inserted in order of time."""
    worker, start = Worker(setup.rules, setup.day, job.seed), job.incumbent.plan or job.start
    worker.adopt(setup.routes(start) if start else [[]] * len(setup.day.vehicles))
    order = np.argsort(setup.day.orders[0], kind="stable")
    for requests in np.array_split(order, 1 + len(order) // 50):
        worker.insert(requests)
        if job.incumbent.stop.is_set() or time.monotonic() > job.deadline + _OVERTIME:
            break
    return worker.best()
