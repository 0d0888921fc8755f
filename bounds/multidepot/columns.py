"""`columns`: column generation for the cost, for the vehicles, and for the running cost.

A tiny day is enumerated instead, and a day that is too busy to price is left to `cuts`.
"""

import math
from functools import partial
from types import SimpleNamespace

import numpy as np

from paratransit.bounds.column_generation.label_store import new_store
from paratransit.bounds.multidepot import cuts, enumeration
from paratransit.bounds.multidepot.labels import LABEL
from paratransit.bounds.multidepot.network import pack_network
from paratransit.bounds.multidepot.posting import fewest_vehicles, post_bounds
from paratransit.bounds.multidepot.pricer import Pricer
from paratransit.bounds.multidepot.route_lp import RouteLP
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

MAX_REQUESTS = 400
FIRST_ROUNDS = 6
"""Of cuts, for a bound to fall back on."""
_LABELS, _CHAINS = 1_500_000, 1 << 18


def prepare(instance: Instance) -> None:
    cuts.prepare(instance)
    enumeration.prepare(instance)
    if 0 < len(instance.requests) <= MAX_REQUESTS:
        pricer = Pricer(pack_network(instance), new_store(LABEL, 16, 16), 1.0)
        pricer.price(np.zeros(pricer.n), True, Job(deadline=0.0))


def run(instance: Instance, job: Job, plans: bool = False) -> None:
    """Without `plans`, the incumbent's plan stays that of the method which the user named."""
    if enumeration.solve(instance, job, plans):
        return
    rounds = cuts.post_rising_bounds(instance, job)
    for _ in zip(range(FIRST_ROUNDS), rounds, strict=False):
        pass
    if job.incumbent.bound == math.inf or job.over:
        return
    if not 0 < len(instance.requests) <= MAX_REQUESTS or not _generate_columns(instance, job):
        for _ in rounds:
            pass


def _generate_columns(instance: Instance, job: Job) -> bool:
    """The three objectives take turns. False if there are too many routes to price."""
    incumbent, net = job.incumbent, pack_network(instance)
    store = new_store(LABEL, _LABELS, _CHAINS)
    fixed = np.sort([float(v.fixed_cost) for v in instance.vehicles])[: len(instance.requests)]
    cost = RouteLP(Pricer(net, store, 1.0), fixed)
    vehicles = RouteLP(Pricer(net, store, 0.0), np.ones(len(fixed)))
    running = RouteLP(Pricer(net, store, 1.0), np.zeros(len(fixed))) if fixed.any() else cost
    turns = [cost, cost, vehicles, running]
    while not job.over and incumbent.bound < math.inf and not all(turn.ended for turn in turns):
        for turn in turns:
            if not (turn.ended or job.over):
                turn.step(job)
            post_bounds(instance, incumbent, "columns", vehicles.bound, running.bound)
            incumbent.post_bound(cost.bound, "columns")
            if turn.pricer.too_large:
                return False
        vehicles.ended |= vehicles.upper <= fewest_vehicles(incumbent) + 1e-6
        cost.require_vehicles(fewest_vehicles(incumbent))
    return True


PROOF = SimpleNamespace(prepare=prepare, run=partial(run, plans=True))
"""What `auto` runs beside the search: the enumeration then posts its plan too."""
