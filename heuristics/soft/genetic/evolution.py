"""Section 4's genetic algorithm.

A chromosome is a binary matrix with a row for each vehicle and one 1 in each request's column.
It is stored as the row of each column's 1, or −1 for a request that no vehicle can carry.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64

from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.soft.genetic.fitness import Router, holds, route_cluster
from paratransit.kernels.jit import inline, inner, lean_kernel
from paratransit.kernels.rng import Rng, below, uniform

FROM_FIRST_PARENT = 0.6

CLUSTER = np.dtype([("cost", "f8"), ("left_out", "i8"), ("changed", "?")], align=True)
FITNESS = np.dtype([("left_out", "i8"), ("cost", "f8")], align=True)


class Population(NamedTuple):
    """Each array has a row for each member, and a last one for the offspring."""

    genes: Any
    clusters: Any
    fitness: Any
    rng: Rng


def new_population(data: SearchData, size: int, rng: Rng) -> Population:
    return Population(
        np.full((size + 1, data.requests), -1, np.int32),
        np.zeros((size + 1, len(data.vehicles)), CLUSTER),
        np.zeros(size + 1, FITNESS),
        rng,
    )


@lean_kernel
def assign_clusters(data: SearchData, genes: Any, rng: Rng) -> None:
    """Give a random vehicle to each request that has none, or one that cannot carry it."""
    for request in range(len(genes)):
        if genes[request] < 0 or not _carries(data, genes[request], request):
            genes[request] = _any_cluster(data, rng, request, -1)


@lean_kernel
def evolve(
    router: Router, population: Population, iterations: int, mutation: float, replaceable: int
) -> None:
    """Each iteration breeds one offspring, which replaces one of the `replaceable` dearest."""
    rng, fitness, child = population.rng, population.fitness, len(population.fitness) - 1
    for _ in range(iterations):
        first, second = roulette(population), below(rng, child)
        _copy(population, first, child)
        cross(router.data, population, second, child)
        if uniform(rng) < mutation:
            mutate(router.data, population, child)
        evaluate(router, population, child)
        if fitness[child].cost == fitness[first].cost:
            mutate(router.data, population, child)
            evaluate(router, population, child)
        _copy(population, child, ranked(population, below(rng, replaceable)))


@inner
def roulette(population: Population) -> int:
    """Roulette-wheel selection: a member, with probability in inverse proportion to its cost."""
    size, total = len(population.fitness) - 1, 0.0
    for member in range(size):
        total += _share(population, member)
    left = uniform(population.rng) * total
    for member in range(size - 1):
        left -= _share(population, member)
        if left < 0:
            return member
    return size - 1


@inner
def cross(data: SearchData, population: Population, second: int, child: int) -> None:
    """Mixes a row of the second parent into a row of the child, a copy of the first parent.

    The repair takes a request that is now in two rows out of its old one, and puts one that is in
    none into any row but the new one.
    """
    rng, genes, rows = population.rng, population.genes, len(data.vehicles)
    ours, theirs = below(rng, rows), below(rng, rows)
    for request in range(data.requests):
        has, offered = genes[child, request] == ours, genes[second, request] == theirs
        if has == offered or uniform(rng) < FROM_FIRST_PARENT:
            continue
        if has:
            _reassign(population, child, request, _any_cluster(data, rng, request, ours))
        elif _carries(data, ours, request):
            _reassign(population, child, request, ours)


@inner
def mutate(data: SearchData, population: Population, child: int) -> None:
    request = below(population.rng, data.requests)
    current = int64(population.genes[child, request])
    _reassign(population, child, request, _any_cluster(data, population.rng, request, current))


@inner
def ranked(population: Population, rank: int) -> int:
    """The member that has this many dearer than itself. Of equals, the later is the dearer."""
    fitness, size = population.fitness, len(population.fitness) - 1
    for member in range(size):
        own, dearer = (fitness[member].left_out, fitness[member].cost, member), 0
        for other in range(size):
            dearer += (fitness[other].left_out, fitness[other].cost, other) > own
            if dearer > rank:
                break
        if dearer == rank:
            return member
    return size - 1


@inline
def _share(population: Population, member: int) -> float:
    fitness = population.fitness[member]
    return 1.0 / (max(fitness.cost, 1e-9) * (1 + fitness.left_out))


@lean_kernel
def evaluate(router: Router, population: Population, member: int) -> None:
    """Route the member's changed clusters, and sum its fitness."""
    fitness = population.fitness[member]
    fitness.cost, fitness.left_out = 0.0, 0
    for vehicle in range(population.clusters.shape[1]):
        cluster = population.clusters[member, vehicle]
        if cluster.changed:
            cost, _, left_out = route_cluster(router, population.genes[member], vehicle)
            cluster.cost, cluster.left_out, cluster.changed = cost, left_out, False
        fitness.cost += cluster.cost
        fitness.left_out += cluster.left_out


@inner
def _any_cluster(data: SearchData, rng: Rng, request: int, barred: int) -> int:
    """Any other vehicle that can carry the request, or `barred` if there is none."""
    chosen, count = barred, 0
    for vehicle in range(len(data.vehicles)):
        if vehicle != barred and _carries(data, vehicle, request):
            count += 1
            chosen = chosen if below(rng, count) else vehicle
    return chosen


@inline
def _carries(data: SearchData, vehicle: int, request: int) -> bool:
    fits = False
    for layout in range(data.capacity.shape[1]):
        fits |= holds(data, vehicle, layout, request)
    return fits


@inline
def _reassign(population: Population, member: int, request: int, vehicle: int) -> None:
    old = population.genes[member, request]
    if vehicle != old:
        population.clusters[member, old].changed = True
        population.clusters[member, vehicle].changed = True
        population.genes[member, request] = vehicle


@inline
def _copy(population: Population, source: int, target: int) -> None:
    for request in range(population.genes.shape[1]):
        population.genes[target, request] = population.genes[source, request]
    for vehicle in range(population.clusters.shape[1]):
        population.clusters[target, vehicle] = population.clusters[source, vehicle]
    population.fitness[target] = population.fitness[source]
