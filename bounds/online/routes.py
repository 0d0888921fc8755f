"""A bound on refusals, by column generation over whole routes.

Give each request a prize of at most 1. A plan refuses at least the sum of the prizes, less the most
that each vehicle's route can earn. The search that proves that most grows with about the sixth
power of the requests. So the first proofs are for the requests with the highest prizes alone, which
is valid on a day without shortcuts, and later ones take as many more as the time allows.
"""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from paratransit.bounds.darp.columns import LABELS, seed
from paratransit.bounds.darp.columns.exact import prove
from paratransit.bounds.darp.columns.generation import Generation
from paratransit.bounds.darp.columns.network import Networks
from paratransit.bounds.darp.columns.pricing import Pricer
from paratransit.instances.arrays.pruning import prune
from paratransit.instances.booking import all_booked
from paratransit.instances.routing import Instance
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

_POWER, _GROWTH = 6.0, 1.25
_FIRST = 60
"""Requests in the first proof, unless they are too few for any to be refused."""
_ROUNDS = 60


def least_refusals(day: Instance, job: Job) -> Iterator[float]:
    """Of a steady day. It ends when the job does, or when it can prove no more."""
    day, n = all_booked(day), len(day.requests)
    pricer = Pricer(min(LABELS, 2000 * n * n))  # routes that circle in no time would fill any room
    rounds = min(5 + 2 * n, _ROUNDS)
    whole = _generation(day, np.full(n, 0.7), pricer, job)
    seed(whole, day, job)
    whole.improve(job.part(0.25), 2 * rounds, (0.35, 0.03), (8, 32))
    if whole.value < 0.01:
        return
    order, prizes = np.argsort(-whole.prizes, kind="stable"), whole.prizes
    # So many have prizes that just pay for the fleet.
    even = int(np.searchsorted(np.cumsum(prizes[order]), prizes.sum() - whole.value))
    size, proven = min(max(_FIRST, round(0.8 * even)), n), 0
    while size > proven and not job.over:
        kept = np.sort(order[:size])
        part = replace(day, requests=tuple(day.requests[r] for r in kept))
        generation = whole if size == n else _generation(part, prizes[kept], pricer, job)
        generation.improve(job.part(0.1), rounds, (0.2, 0.03), (8, 64))
        generation.improve(job.part(0.1), rounds, (0.05, 0.01), (64, 256))
        began = time.monotonic()
        if (proof := prove(generation, generation.prizes, job, 1e6 * (size / 150) ** 4)) is None:
            return
        yield proof.bound(generation)
        if size == n:
            yield from _converge(whole, job, proof.bound(whole))
            return
        room = min(0.7 * job.seconds_left / (time.monotonic() - began), 0.8 / max(proof.fill, 1e-9))
        growth = room ** (1 / _POWER)
        # The last step takes all the room, since there would be too little left for another.
        size, proven = min(int(size * (growth if growth < 1.2 * _GROWTH else _GROWTH)), n), size


def _generation(day: Instance, prizes: Floats, pricer: Pricer, job: Job) -> Generation:
    networks = Networks(day, prune(day), job, free=True)
    generation = Generation(networks, pricer, np.zeros(len(networks.classes)), 0, prizes)
    generation.master.dual_upper[: len(prizes)] = 1.0
    generation.timed = min(own.max_duration for own in networks.classes) < networks.span
    return generation


def _converge(generation: Generation, job: Job, best: float) -> Iterator[float]:
    """Until the next whole number is out of reach."""
    for step in (0.1, 0.05, 0.03, 0.02, 0.01, 0.01):
        if job.over or generation.value < np.ceil(best - 1e-4) + 0.01:
            return
        generation.improve(job.part(0.3), _ROUNDS, (step, step / 3), (32, 128))
        if (proof := prove(generation, generation.prizes, job, 1e5)) is None:
            return
        yield (best := max(best, proof.bound(generation)))
