"""`lns` for the multi-depot problem."""

from paratransit.heuristics.lns.search import compile_engine, search
from paratransit.heuristics.lns.search_data import EXHAUSTIVE_REQUESTS, pack_search_data
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Worker
from paratransit.heuristics.multidepot.evaluation import MultidepotRules
from paratransit.heuristics.multidepot.timing import pack_timing
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

SHORTLIST = 3
PENALTY = 2.0
"""A minute past a limit costs this many times the costliest other minute."""


def set_up(instance: Instance) -> Setup:
    timing = pack_timing(instance, pack(instance).fleet)
    prices, tiny = timing.tariff, timing.requests <= EXHAUSTIVE_REQUESTS
    costliest = max(prices.travel, prices.wait, prices.delay, prices.excess_ride) or 1.0
    rules = MultidepotRules(timing, PENALTY * costliest, 2 * timing.requests if tiny else 2)
    data = pack_search_data(instance, instance.travel.minutes_table, SHORTLIST, tiny)
    return Setup(instance, rules, data, timed=True, try_pairs=True)


def prepare(instance: Instance) -> Setup:
    compile_engine(setup := set_up(instance))
    return setup


def run(setup: Setup, job: Job) -> None:
    search(setup, job)
    if setup.instance.travel.varies and (plan := job.incumbent.plan) is not None and plan.routes:
        worker = Worker(setup.rules._replace(max_sampled=2 * setup.data.requests), setup.data, 0)
        worker.load_routes(setup.routes(plan))
        retimed = worker.best()
        job.incumbent.post_plan(setup.plan(retimed), retimed.cost)
