"""A bound on refusals, by column generation over whole routes.

Give each request a dual of at most 1. A plan refuses at least the sum of the duals, less the most
that each vehicle's route can earn. Exact pricing grows with about the sixth power of the requests.
So the first bounds are for the requests with the highest duals alone, which is valid on a day
without shortcuts, and later ones take as many more as the time allows.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from paratransit.bounds.darp.columns.exact_pricing import certify
from paratransit.bounds.darp.columns.generation import RouteGeneration
from paratransit.bounds.darp.columns.network import Networks
from paratransit.bounds.darp.columns.pricing import Pricer
from paratransit.instances.arrays.problem_data import ProblemData, pack
from paratransit.instances.routing import Instance
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

_POWER, _GROWTH = 6.0, 1.25
_FIRST = 60
"""Requests in the first bound, unless they are too few for any to be refused."""
_ITERATIONS = 100


def least_refusals(day: Instance, job: Job) -> Iterator[float]:
    """Of a day at constant speeds. It ends when the job does, or when it can prove no more."""
    data, n, pricer = pack(day).booked, len(day.requests), Pricer()
    iterations = min(5 + 2 * n, _ITERATIONS)
    whole = _generation(data, np.full(n, 0.7), pricer, job)
    whole.follow(data, job)
    whole.improve(job.part(0.25), 2 * iterations, (0.35, 0.03), (2, 8))
    if whole.value < 0.01:
        return
    duals = whole.request_duals[np.argsort(whole.networks.requests)]
    order = np.argsort(-duals, kind="stable")
    # So many have duals that just pay for the fleet.
    even = int(np.searchsorted(np.cumsum(duals[order]), duals.sum() - whole.value))
    size, proven = min(max(_FIRST, round(0.8 * even)), n), 0
    while size > proven and not job.over:
        kept = np.sort(order[:size])
        part = replace(data, requests=tuple(data.requests[r] for r in kept))
        generation = whole if size == n else _generation(part, duals[kept], pricer, job)
        generation.improve(job.part(0.1), iterations, (0.2, 0.03), (2, 16))
        generation.improve(job.part(0.1), iterations, (0.05, 0.01), (16, 64))
        work = 1e6 * (size / 150) ** 4
        if job.over or (found := certify(generation, generation.duals, job, work)) is None:
            return
        yield found.bound
        if size == n:
            yield from _converge(whole, job)
            return
        room = min(0.7 * job.seconds_left / found.seconds, 0.8 / max(found.fill, 1e-9))
        growth = room ** (1 / _POWER)
        # The last step takes all the room, since there would be too little left for another.
        size, proven = min(int(size * (growth if growth < 1.2 * _GROWTH else _GROWTH)), n), size


def _generation(data: ProblemData, duals: Floats, pricer: Pricer, job: Job) -> RouteGeneration:
    """`duals` are in the order of the instance's requests."""
    networks = Networks(data, job, free=True, duration_in_labels=True)
    fixed = np.zeros(len(networks.classes))
    generation = RouteGeneration(networks, pricer, fixed, 0, duals[networks.requests])
    generation.master.dual_upper[generation.cover] = 1.0
    return generation


def _converge(generation: RouteGeneration, job: Job) -> Iterator[float]:
    """Until the next whole number is out of reach."""
    for step in (0.1, 0.05, 0.03, 0.02, 0.01, 0.01):
        if job.over or generation.value < np.ceil(generation.loop.bound - 1e-4) + 0.01:
            return
        generation.improve(job.part(0.3), _ITERATIONS, (step, step / 3), (8, 32))
        if certify(generation, generation.duals, job, 1e5) is None:
            return
        yield generation.loop.bound
