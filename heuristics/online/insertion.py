"""`insertion`: each call goes where it adds the fewest minutes lost, or is refused."""

import time

import numpy as np

from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Worker
from paratransit.heuristics.online.evaluation import LOST_FIRST
from paratransit.heuristics.online.policy import Policy
from paratransit.heuristics.online.static import SHORTLIST, Poster, set_up
from paratransit.instances.booking import in_call_order
from paratransit.plans.job import Job

POLICY = Policy(LOST_FIRST, SHORTLIST)

_OVERTIME = 1.0
"""Seconds past the time limit that building the plan may take."""

prepare = set_up


def run(setup: Setup, job: Job) -> None:
    Poster(setup, job.incumbent).post(first_plan(setup, job).best().routes)


def first_plan(setup: Setup, job: Job) -> Worker:
    """Whatever holds of the start, with the other requests inserted in the order of their calls."""
    worker, start = Worker(setup.rules, setup.data, job.seed), job.incumbent.plan or job.start
    worker.load_routes(setup.routes(start) if start else [[]] * len(setup.data.vehicles))
    order = in_call_order(setup.instance) if len(setup.data.vehicles) else []
    for requests in np.array_split(order, 1 + len(order) // 50):
        worker.insert(requests)
        if job.incumbent.stop.is_set() or time.monotonic() > job.deadline + _OVERTIME:
            break
    return worker
