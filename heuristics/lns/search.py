"""The course of a search: build a plan, fit everyone into few vehicles, then cut the cost."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from paratransit.heuristics.lns.annealing_cycles import Recombiner, cut_cost, polish
from paratransit.heuristics.lns.fleet_minimisation import serve_all, spare_vehicles
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Snapshot, Worker
from paratransit.heuristics.lns.workers import Workers
from paratransit.plans.job import Job
from paratransit.plans.sequences import to_plan

_OVERTIME = 1.0
"""Seconds past the time limit that building the first plan may take."""


def compile_engine(setup: Setup) -> None:
    """Compile or load the kernels for these rules."""
    worker = Worker(setup.rules, setup.data, 0)
    worker.load_routes([[]] * len(setup.data.vehicles))
    worker.insert([])


def search(setup: Setup, job: Job, recombine: Recombiner | None = None) -> None:
    """Post better and better plans until the job is over."""
    if not setup.data.requests or not len(setup.data.vehicles):
        job.incumbent.post_plan(to_plan(setup.instance, {}), 0.0)
        return
    first = _first_plan(setup, job)
    job.incumbent.post_plan(setup.plan(first), first.cost)
    with ThreadPoolExecutor(job.threads) as threads:
        workers = Workers(setup, job, threads, first)
        serve_all(workers)
        if workers.fixed_cost(
            workers.best
        ):  # so that Ctrl-C while vehicles are spared gives a fair plan
            polish(workers, workers.best)
        cut_cost(workers, spare_vehicles(workers), recombine)
    job.incumbent.details["iterations"] = sum(
        thread.budget.iterations for thread in workers.threads
    )


def _first_plan(setup: Setup, job: Job) -> Snapshot:
    """Whatever holds of the start, with the other requests inserted in order of time."""
    worker, start = Worker(setup.rules, setup.data, job.seed), job.incumbent.plan or job.start
    worker.load_routes(setup.routes(start) if start else [[]] * len(setup.data.vehicles))
    order = np.argsort(setup.data.orders[0], kind="stable")
    for requests in np.array_split(order, 1 + len(order) // 50):
        worker.insert(requests)
        if job.incumbent.stop.is_set() or time.monotonic() > job.deadline + _OVERTIME:
            break
    return worker.best()
