"""`lns` for the classic problem: the search, and a MIP that recombines fragments of its routes."""

from dataclasses import replace

from paratransit.heuristics.darp import time_dependent
from paratransit.heuristics.darp.evaluation import DarpRules
from paratransit.heuristics.lns.fragments import Fragment, RoutePool, fragments
from paratransit.heuristics.lns.search import compile_engine, search
from paratransit.heuristics.lns.search_data import pack_search_data
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Routes, Snapshot
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

MAX_RECOMBINED_REQUESTS = 600
"""Past this, the search is still gaining faster than a MIP could."""
FIRST_FRAGMENTS = 700


def set_up(instance: Instance) -> Setup:
    problem, travel = pack(instance), instance.travel
    if travel.varies:
        return time_dependent.set_up(problem)
    data = pack_search_data(problem, travel.distance_table)
    return Setup(problem, DarpRules(), data, try_pairs=not travel.metric)


def prepare(instance: Instance) -> Setup:
    compile_engine(setup := set_up(instance))
    return setup


def run(setup: Setup, job: Job) -> None:
    small = setup.data.requests <= MAX_RECOMBINED_REQUESTS
    search(setup, job, Recombiner(setup) if small and not setup.instance.travel.varies else None)


class Recombiner:
    """It takes twice the fragments after a MIP that ended in time, and else half."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._most = setup, FIRST_FRAGMENTS

    def __call__(self, pool: RoutePool, best: Snapshot, job: Job) -> Routes | None:
        from paratransit.models.darp.linking import Linker

        names, n = self._setup.names, self._setup.data.requests
        chains = {name: list(fragments(r, n)) for name, r in zip(names, best.routes, strict=True)}
        pooled = [(names[vehicle], chain) for vehicle, chain in pool.best(self._most)]
        linker, offered = Linker(self._setup.instance), set[Fragment]()
        for name, route in job.incumbent.columns:  # of the bound, whose routes are relaxed
            if len(offered) < self._most:
                pooled.append((name, [f for f in fragments(route, n) if linker.valid(name, f)]))
                offered.update(pooled[-1][1])
        linked = linker.link(pooled, chains, replace(job, threads=1, gap=0))
        self._most = self._most // 2 if job.over else self._most * 2
        return None if linked is None else [linked.get(name, []) for name in names]
