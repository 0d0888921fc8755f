"""`genetic`: the paper's algorithm, on one core."""

import math
import threading
import time
from dataclasses import replace

import numpy as np

from paratransit.heuristics.lns.driver import BATCH_SECONDS, OVERTIME
from paratransit.heuristics.lns.search_data import pack_search_data
from paratransit.heuristics.soft.genetic.evolution import (
    assign_clusters,
    evaluate,
    evolve,
    new_population,
)
from paratransit.heuristics.soft.genetic.fitness import Router, route_cluster
from paratransit.heuristics.soft.genetic.routing import Separation, new_partial_tour
from paratransit.heuristics.soft.timing.cost_data import new_workspace, pack_costs
from paratransit.instances.arrays.problem_data import ProblemData, pack
from paratransit.instances.routing import Instance
from paratransit.kernels.rng import new_rng
from paratransit.plans.job import Job
from paratransit.plans.plan import Plan
from paratransit.plans.sequences import to_plan, to_sequences

POPULATION, ITERATIONS = 50, 15_000
"""The paper's Table 3."""
_MAX_DRAWS = 20_000_000
"""`assign_clusters` draws once for each request and vehicle. Past this, numpy draws first."""
SEPARATIONS = {True: Separation(3.0, 1.0), False: Separation(1.0, 3.0)}
"""By `derive_windows`. The paper does not give them, so each was chosen on R4b and R7a."""


class Evolution:
    def __init__(self, instance: Instance, seed: int) -> None:
        problem = pack(instance)
        self.instance, self.settings = problem, instance.settings.genetic
        self.vehicles, self._seed = problem.fleet, seed
        data = pack_search_data(problem, instance.travel.minutes_table)
        if not self.settings.derive_windows:
            data.stops["opens"] = data.stops["earliest"]
            data.stops["closes"][data.requests :] = data.stops["latest"][data.requests :]
        costs, work = pack_costs(problem, self.vehicles), new_workspace(data.requests)
        tour = new_partial_tour(data, SEPARATIONS[self.settings.derive_windows])
        self.router = Router(data, costs, work, tour, np.zeros(data.requests, np.int64))
        self.size = self.settings.population or POPULATION
        self.population = new_population(data, self.size, new_rng(seed))
        self.members = 0

    def cluster(self, like: Plan | None = None) -> None:
        """Give the next member the clusters of a plan, or random ones."""
        genes, fleet = self.population.genes[self.members], len(self.vehicles)
        if len(genes) * fleet > _MAX_DRAWS:
            rng = np.random.default_rng([self._seed, self.members])
            genes[:] = rng.integers(fleet, size=len(genes))
        sequences = to_sequences(self.instance, like) if like else {}
        for row, vehicle in enumerate(self.vehicles):
            genes[[stop for stop in sequences.get(vehicle.name, ()) if stop < len(genes)]] = row
        assign_clusters(self.router.data, genes, self.population.rng)

    def add_member(self) -> None:
        """Complete the next member's clusters, if need be, and evaluate it."""
        if not (self.population.genes[self.members] >= 0).any():
            self.cluster()
        self.population.clusters["changed"][self.members] = True
        evaluate(self.router, self.population, self.members)
        self.members += 1

    def breed(self, iterations: int) -> None:
        """The best member always survives."""
        replaceable = min(max(round(self.settings.replaced * self.size), 1), self.size - 1)
        evolve(self.router, self.population, iterations, self.settings.mutation, replaceable)

    def best(self) -> tuple[Plan, float]:
        """The fittest member's plan and cost. Before any is evaluated, those of the first."""
        fitness = self.population.fitness[: max(self.members, 1)]
        genes = self.population.genes[np.lexsort((fitness["cost"], fitness["left_out"]))[0]]
        events, sequences, times, total = self.router.work.events, {}, {}, 0.0
        for row, vehicle in enumerate(self.vehicles):
            cost, served, _ = route_cluster(self.router, genes, row)
            sequences[vehicle.name] = events["stop"][1 : 2 * served + 1].tolist()
            times[vehicle.name], total = events["time"][: 2 * served + 2].tolist(), total + cost
        return to_plan(self.instance, sequences, times), total


def prepare(instance: Instance) -> ProblemData:
    """Compiles on one request. Time-dependent tables depend on all, and are built here too."""
    problem = pack(instance)
    small = problem if problem.travel.varies else replace(problem, requests=problem.requests[:1])
    evolution = Evolution(small, 0)
    evolution.router.tour.halt[0] = 1
    evolution.breed(0)
    evolution.add_member()
    evolution.best()
    return problem


def run(problem: ProblemData, job: Job) -> None:
    if not problem.requests or not problem.vehicles:
        job.incumbent.post_plan(to_plan(problem, {}), 0.0)
        return
    evolution, ended = Evolution(problem, job.seed), threading.Event()

    def halt_in_time() -> None:
        """Routing one large cluster can take minutes, so the kernel is told when to give up."""
        while not ended.wait(0.05):
            if job.incumbent.stop.is_set() or time.monotonic() > job.deadline + OVERTIME:
                evolution.router.tour.halt[0] = 1

    threading.Thread(target=halt_in_time, daemon=True).start()
    try:
        _evolve(evolution, job)
    finally:
        ended.set()


def _evolve(evolution: Evolution, job: Job) -> None:
    evolution.cluster(job.start)
    job.incumbent.post_plan(*evolution.best())
    while evolution.members < evolution.size and not job.over:
        evolution.add_member()
    if evolution.members > 1:
        job.incumbent.post_plan(*evolution.best())
    limits = job.iterations, evolution.settings.iterations, ITERATIONS
    wanted = next(n for n in limits if n is not None)
    done, batch, record = 0, 1, (math.inf, math.inf)
    while done < wanted and not job.over:
        began, batch = time.monotonic(), min(batch, wanted - done)
        evolution.breed(batch)
        done += batch
        batch *= 2 if time.monotonic() - began < BATCH_SECONDS else 1
        if (leader := min(evolution.population.fitness[:-1].tolist())) < record:
            record = leader
            job.incumbent.post_plan(*evolution.best())
    job.incumbent.details["iterations"] = done
