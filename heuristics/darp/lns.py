"""`lns` for the classic problem: the search, and a MIP that links pieces of its routes anew."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from paratransit.heuristics.darp.setup import prepare
from paratransit.heuristics.lns.fragments import RoutePool
from paratransit.heuristics.lns.search import search
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Routes, Snapshot
from paratransit.plans.job import Job

if TYPE_CHECKING:
    from paratransit.models.darp.linking import Linker

__all__ = ["prepare", "run"]

MOST_REQUESTS = 600
"""Past this, the search is still gaining faster than a MIP could."""
FIRST_PIECES = 700


def run(setup: Setup, job: Job) -> None:
    instance = setup.instance
    linkable = not instance.travel.varies and len(instance.requests) <= MOST_REQUESTS
    search(setup, job, Recombiner(setup) if linkable else None)


class Recombiner:
    """It takes more pieces after a MIP that ended in time, and fewer after one that did not."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._pieces = FIRST_PIECES

    @cached_property
    def _linker(self) -> "Linker":
        from paratransit.models.darp.linking import Linker

        return Linker(self._setup.instance)

    def __call__(self, pool: RoutePool, best: Snapshot, job: Job) -> Routes | None:
        names = self._setup.names
        chains = {name: list(pool.split(r)) for name, r in zip(names, best.routes, strict=True)}
        pooled = [(names[vehicle], chain) for vehicle, chain in pool.best(self._pieces)]
        linked = self._linker.link(pooled, chains, replace(job, threads=1, gap=0))
        self._pieces = self._pieces // 2 if job.over else self._pieces * 2
        return None if linked is None else [linked.get(name, []) for name in names]
