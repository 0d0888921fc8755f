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
from paratransit.plans.checker.darp.check import check
from paratransit.plans.job import Job
from paratransit.plans.sequences import to_plan

MOST_RECOMBINED_REQUESTS = 600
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
    small = setup.data.requests <= MOST_RECOMBINED_REQUESTS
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
        pooled += self._offered(job)
        linked = Linker(self._setup.instance).link(pooled, chains, replace(job, threads=1, gap=0))
        self._most = self._most // 2 if job.over else self._most * 2
        return None if linked is None else [linked.get(name, []) for name in names]

    def _offered(self, job: Job) -> list[tuple[str, list[Fragment]]]:
        """The most used columns of the bound, without the fragments that break a rule."""
        instance, n = self._setup.instance, self._setup.data.requests
        valid: dict[tuple[str, Fragment], bool] = {}
        chains = []
        for name, route in job.incumbent.columns:
            if len(valid) >= self._most or job.over:
                break
            chain = [(name, fragment) for fragment in fragments(route, n)]
            for key in set(chain) - valid.keys():
                valid[key] = bool(check(instance, to_plan(instance, dict([key]))).feasible)
            chains.append((name, [key[1] for key in chain if valid[key]]))
        return chains
