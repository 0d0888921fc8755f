"""The stages of the search: construction, fleet minimisation, then simulated annealing."""

from dataclasses import replace
from typing import Any

import numpy as np

from paratransit.heuristics.lns.annealing_cycles import Recombiner, minimise_cost, polish
from paratransit.heuristics.lns.driver import construct
from paratransit.heuristics.lns.fleet_minimisation import minimise_fleet, minimise_unserved
from paratransit.heuristics.lns.neighbours import with_neighbours
from paratransit.heuristics.lns.pair_insertion import insert_pairs
from paratransit.heuristics.lns.routing_driver import RoutingDriver
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Worker
from paratransit.plans.job import Job
from paratransit.plans.sequences import to_plan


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
    by_time = np.argsort(setup.data.stops["opens"][: setup.data.requests], kind="stable")
    first = initial_solution(setup, job, by_time).best()
    job.incumbent.post_plan(setup.plan(first), first.cost)
    job.incumbent.details.setdefault("iterations", 0)
    if job.over or (data := with_neighbours(setup.data, job)) is None:
        return
    with RoutingDriver(replace(setup, data=data), job, first) as driver:
        minimise_unserved(driver)
        if setup.try_pairs:
            insert_pairs(driver)
        if driver.fixed_cost(driver.best):  # so that Ctrl-C in the next stage gives a fair plan
            polish(driver, driver.best)
        minimise_cost(driver, minimise_fleet(driver), recombine)


def initial_solution(setup: Setup, job: Job, order: Any) -> Worker:
    """The starting plan's valid routes, with the other requests inserted in the order given."""
    worker, start = Worker(setup.rules, setup.data, job.seed), job.incumbent.plan or job.start
    worker.load_routes(setup.routes(start) if start else [[]] * len(setup.data.vehicles))
    construct(job, worker.insert, order)
    return worker
