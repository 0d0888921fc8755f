"""`hindsight`: bounds on the static problem, of which every dispatcher's day is a plan."""

from functools import partial
from types import SimpleNamespace

from paratransit.bounds.darp.columns import compile_pricing
from paratransit.bounds.online import pickups, routes
from paratransit.bounds.online.constant_speeds import Relaxed, at_constant_speeds, compile_kernels
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.routing import Instance
from paratransit.instances.travel.lazy_matrix import is_stored
from paratransit.models.online import mip
from paratransit.models.solver import interface
from paratransit.models.stopping import stoppable
from paratransit.plans.job import Job
from paratransit.plans.online.refusals import least_refusals, post_minutes_lost, post_refusals

NAME = "hindsight"
MAX_SCREENED, MAX_ROUTED, MAX_MODELLED = 3_000, 1_000, 16
"""The most requests for counting those that fit no vehicle, for pricing routes and for the MIP."""


def prepare(instance: Instance) -> None:
    if len(instance.requests) <= MAX_ROUTED:
        for compile in (compile_kernels, pickups.compile_kernel, compile_pricing):
            compile()
    if len(instance.requests) <= MAX_MODELLED:
        interface.require(instance.settings.solver.name)


def run(instance: Instance, job: Job, plans: bool = False) -> None:
    """Without `plans`, the incumbent's plan stays that of the method which the user named."""
    incumbent, n = job.incumbent, len(instance.requests)
    post_refusals(incumbent, 0, NAME)
    if n > MAX_SCREENED or not is_stored(instance.travel.minutes_table):
        return
    day = (data := pack(instance)).servable
    post_refusals(incumbent, n - len(day.requests), NAME)
    if not day.requests or n > MAX_ROUTED or (relaxed := at_constant_speeds(data, job)) is None:
        return
    post_refusals(incumbent, unservable := n - len(relaxed.day.requests), NAME)
    if unservable == n:
        return
    if n <= MAX_MODELLED and _by_model(instance, relaxed, job.part(0.8), plans):
        return
    if incumbent.plan is None or len(incumbent.plan.unserved) > unservable:
        for least in routes.least_refusals(relaxed.day, job.part(0.85)):
            post_refusals(incumbent, unservable + least, NAME)
            plan = incumbent.plan
            if plan is not None and len(plan.unserved) <= least_refusals(incumbent):
                break
    allowed = least_refusals(incumbent) if incumbent.plan is None else len(incumbent.plan.unserved)
    for least in pickups.least_minutes_lost(relaxed, allowed - unservable, job):
        post_minutes_lost(incumbent, allowed, least, NAME)


def _by_model(instance: Instance, relaxed: Relaxed, job: Job, plans: bool) -> bool:
    """Whether the model was solved, and so no other bound can add anything."""
    with stoppable(job):
        if instance.travel.varies:
            model = mip.build(relaxed.day, relaxed.direct, len(instance.requests))
            mip.solve_in_turn(relaxed.day, model, job, NAME, plans=False)
        else:
            mip.solve_in_turn(instance, mip.build(instance), job, NAME, plans)
    return not job.over


PROOF = SimpleNamespace(prepare=prepare, run=partial(run, plans=True))
"""What `auto` runs beside the search: the model then posts its plan too."""
