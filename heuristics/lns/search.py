"""The course of a search: build a plan, fit everyone into few vehicles, then cut the cost."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from paratransit.heuristics.lns.anneal import Batch
from paratransit.heuristics.lns.effort import Effort
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Found, Worker
from paratransit.plans.job import Job
from paratransit.plans.sequences import to_plan


def compile_engine(setup: Setup) -> None:
    """Compile or load the kernels for these rules."""
    worker = Worker(setup.rules, setup.day, 0)
    worker.adopt([[]] * len(setup.day.vehicles))
    worker.insert([])


def search(setup: Setup, job: Job) -> None:
    """Post better and better plans until the job is over."""
    day = setup.day
    if not day.requests or not len(day.vehicles):
        job.board.post_plan(to_plan(setup.instance, {}), 0.0)
        return
    workers = [Worker(setup.rules, day, job.seed, k) for k in range(job.threads)]
    efforts = [Effort(job, time.monotonic()) for _ in workers]
    first, start = workers[0], job.board.plan or job.start
    first.adopt(setup.routes(start) if start else [[]] * len(day.vehicles))
    first.insert(np.argsort(day.orders[0]))
    best = first.best()
    job.board.post_plan(setup.plan(best), best.cost)
    scale = max(best.cost - first.tally["fixed_cost"], 1e-3) / (2 * day.requests)

    def cool(k: int, until: float) -> Found:
        worker, effort = workers[k], efforts[k]
        while (spent := effort.spent) < until:
            began, heat = time.monotonic(), setup.hot * (setup.cold / setup.hot) ** spent
            done = worker.anneal(setup.moves, Batch(effort.next_batch(until), scale * heat))
            effort.record(done, time.monotonic() - began)
        return worker.best()

    for worker in workers:
        worker.adopt(best.routes)
        worker.draft.weight[:] = 1e3 * scale + 2 * day.vehicles["fixed_cost"].max()
    with ThreadPoolExecutor(job.threads) as pool:
        for leg in range(1, 21):
            best = min(best, *pool.map(cool, range(job.threads), [leg / 20] * job.threads))
            job.board.post_plan(setup.plan(best), best.cost)
    job.board.details["iterations"] = sum(effort.iterations for effort in efforts)
