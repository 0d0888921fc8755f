"""The `columns` bound: a plan is a set of routes, each of which sets down whom it picks up."""

import math

import numpy as np

from paratransit.bounds.column_generation.proximal import compile_kernel
from paratransit.bounds.darp.columns.dual_scaling import climb_ladder
from paratransit.bounds.darp.columns.exact import prove
from paratransit.bounds.darp.columns.generation import Generation
from paratransit.bounds.darp.columns.network import Networks
from paratransit.bounds.darp.columns.pricing import Pricer, compile_search
from paratransit.bounds.darp.preprocessing import Preprocessed, load_tables, preprocess
from paratransit.instances.errors import InputError
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job
from paratransit.plans.sequences import to_sequences

NAME = "columns"
LABELS = 14_000_000
"""With their offers and their index, at most 1.5 GB."""


def most_requests(instance: Instance) -> int:
    """Travel that is not metric is first replaced by shortest paths, which takes cubic time."""
    return 1_000 if instance.travel.metric else 500


def prepare(instance: Instance) -> None:
    if len(instance.requests) > (most := most_requests(instance)):
        raise InputError(f"columns takes at most {most:,} requests with this travel. Use cuts.")
    load_tables(instance)
    compile_kernel()
    compile_search()


def run(instance: Instance, job: Job) -> None:
    if problem := preprocess(instance, job, NAME):
        raise_bound(problem, job)


def raise_bound(problem: Preprocessed, job: Job) -> None:
    if problem.infeasible or job.over:
        return
    instance, pricer = problem.instance, Pricer(LABELS)
    if paid := any(vehicle.fixed_cost for vehicle in instance.vehicles):
        _count_vehicles(problem, pricer, job.part(0.3))
    networks = Networks(instance, problem.pruned, job)
    if problem.infeasible or job.over:
        return
    fixed = np.array([own.fixed_cost for own in networks.classes])
    requests = np.arange(networks.start)
    net, dropoffs = networks.of_class(0, False), requests + networks.start + 1
    alone = (
        net.cost[networks.start, requests] + net.cost[requests, dropoffs] + net.cost[dropoffs, -1]
    )
    guess = np.maximum(alone / len(alone) ** 0.28, 1e-6 * problem.ceiling / len(alone) ** 2)
    generation = Generation(networks, pricer, fixed, problem.arcs.fewest, guess)
    shortest = min(own.max_duration for own in networks.classes)
    generation.timed = shortest < (1.0 if paid else 0.55) * networks.span
    seed(generation, instance, job)
    for bound in climb_ladder(generation, job):
        problem.post(bound, NAME)
        if problem.infeasible:
            return


def seed(generation: Generation, instance: Instance, job: Job) -> None:
    """The routes of the best plan so far hold the first prizes in check."""
    if (plan := job.incumbent.plan) is None:
        return
    networks, sequences = generation.networks, to_sequences(instance, plan)
    for number, own in enumerate(networks.classes):
        networks.of_class(number, generation.timed)
        routes = [networks.stops[sequences[name]] for name in own.names if sequences.get(name)]
        generation.learn(routes, number)


def _count_vehicles(problem: Preprocessed, pricer: Pricer, job: Job) -> None:
    """With driving free, no route earns more than some amount, and all prizes must be earned."""
    instance, n = problem.instance, len(problem.instance.requests)
    networks = Networks(instance, problem.pruned, job, free=True)
    guess = np.full(n, problem.arcs.fewest / n)
    generation = Generation(networks, pricer, np.ones(len(networks.classes)), 0, guess)
    generation.timed = True
    generation.master.dual_lower[n:] = generation.master.dual_upper[n:] = (
        0.0  # any number may be used
    )
    generation.master.centre[n:] = 0.0
    seed(generation, instance, job)
    step = 0.5
    while not job.over and not problem.infeasible and problem.arcs.fewest < _in_use(job):
        generation.improve(job.part(0.45), 150, (step, 0.05), (8, 96))
        if generation.value < problem.arcs.fewest + 0.02 or job.over:
            return
        if (proof := prove(generation, generation.prizes, job, 1e6)) is None:
            return
        most = np.cumsum(np.sort(np.repeat(-proof.least, generation.sizes))[::-1])
        fewest = int(np.searchsorted(most, proof.prizes.sum() * (1 - 1e-9))) + 1
        problem.post_vehicles(fewest, NAME)
        step *= 0.5
        if step < 0.05 or generation.value < fewest + 0.02:
            return


def _in_use(job: Job) -> float:
    """The vehicles of a plan that serves all, if there is one."""
    plan = job.incumbent.plan
    return math.inf if plan is None or plan.unserved else len(plan.routes)
