"""`genetic`: the paper's algorithm, on one core."""

import math
import time

import numpy as np

from paratransit.heuristics.lns.search_data import fleet, pack_search_data
from paratransit.heuristics.soft.genetic.evolution import evolve, found, new_population
from paratransit.heuristics.soft.genetic.fitness import Router, route_cluster
from paratransit.heuristics.soft.genetic.routing import Separation, new_walk
from paratransit.heuristics.soft.timing.tariff import new_sheet, one_request, pack_tariff
from paratransit.instances.routing import Instance
from paratransit.kernels.rng import new_rng
from paratransit.plans.job import Job
from paratransit.plans.plan import Plan
from paratransit.plans.sequences import to_plan, to_sequences

POPULATION, ITERATIONS = 50, 15_000
"""The paper's Table 3."""
_BATCH_SECONDS = 0.05
SEPARATIONS = {True: Separation(3.0, 1.0), False: Separation(1.0, 3.0)}
"""By `derive_windows`. The paper does not give them, so each was chosen on R4b and R7a."""


class Evolution:
    def __init__(self, instance: Instance, seed: int) -> None:
        self.instance, self.settings = instance, instance.settings.genetic
        self.vehicles = [vehicle for kind in fleet(instance) for vehicle in kind]
        data = pack_search_data(instance, instance.travel.minutes_table)
        if not self.settings.derive_windows:
            data.stops["opens"] = data.stops["earliest"]
            data.stops["closes"][data.requests :] = data.stops["latest"][data.requests :]
        tariff, sheet = pack_tariff(instance, self.vehicles), new_sheet(data.requests)
        boarded = np.zeros(data.requests, np.int64)
        walk = new_walk(data, SEPARATIONS[self.settings.derive_windows])
        self.router = Router(data, tariff, sheet, walk, boarded)
        self.size = self.settings.population or POPULATION
        self.population = new_population(data, self.size, new_rng(seed))
        self.members = 0

    def add_member(self, like: Plan | None = None) -> None:
        """One with the clusters of a plan, or with random ones."""
        sequences = to_sequences(self.instance, like) if like else {}
        genes = self.population.genes[self.members]
        for row, vehicle in enumerate(self.vehicles):
            genes[[stop for stop in sequences.get(vehicle.name, ()) if stop < len(genes)]] = row
        found(self.router, self.population, self.members)
        self.members += 1

    def breed(self, iterations: int) -> None:
        """The best member always survives."""
        replaceable = min(max(round(self.settings.replaced * self.size), 1), self.size - 1)
        evolve(self.router, self.population, iterations, self.settings.mutation, replaceable)

    def best(self) -> tuple[Plan, float]:
        fitness = self.population.fitness[: self.members]
        member = np.lexsort((fitness["cost"], fitness["left_out"]))[0]
        moments, sequences, times = self.router.sheet.moments, {}, {}
        for row, vehicle in enumerate(self.vehicles):
            _, served, _ = route_cluster(self.router, self.population.genes[member], row)
            sequences[vehicle.name] = moments["stop"][1 : 2 * served + 1].tolist()
            times[vehicle.name] = moments["time"][: 2 * served + 2].tolist()
        return to_plan(self.instance, sequences, times), float(fitness["cost"][member])


def prepare(instance: Instance) -> None:
    evolution = Evolution(one_request(instance), 0)
    evolution.breed(0)
    evolution.add_member()


def run(instance: Instance, job: Job) -> None:
    if not instance.requests or not instance.vehicles:
        job.incumbent.post_plan(to_plan(instance, {}), 0.0)
        return
    evolution, settings = Evolution(instance, job.seed), instance.settings.genetic
    evolution.add_member(job.start)
    while evolution.members < evolution.size and not job.over:
        evolution.add_member()
    job.incumbent.post_plan(*evolution.best())
    wanted = next(n for n in (job.iterations, settings.iterations, ITERATIONS) if n is not None)
    done, batch, record = 0, 1, (math.inf, math.inf)
    while done < wanted and not job.over:
        began, batch = time.monotonic(), min(batch, wanted - done)
        evolution.breed(batch)
        done += batch
        batch *= 2 if time.monotonic() - began < _BATCH_SECONDS else 1
        if (leader := min(evolution.population.fitness[:-1].tolist())) < record:
            record = leader
            job.incumbent.post_plan(*evolution.best())
    job.incumbent.details["iterations"] = done
