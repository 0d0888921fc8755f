"""`hindsight`: bounds on the static problem, of which every dispatcher's day is a plan."""

from paratransit.bounds import prices
from paratransit.bounds.columns.pricing import compile_search
from paratransit.bounds.online import pickups, routes
from paratransit.bounds.online.steady import Steady, compile_kernels, steady
from paratransit.instances.routing import Instance
from paratransit.instances.servable import servable
from paratransit.instances.unstored import is_stored
from paratransit.models import online as mip
from paratransit.models.solver import door
from paratransit.models.stopping import stoppable
from paratransit.plans.job import Job
from paratransit.plans.refusals import least_refusals, post_minutes_lost, post_refusals

NAME = "hindsight"
MOST_SORTED, MOST_ROUTED, MOST_MODELLED = 3_000, 1_000, 16
"""The most requests for counting those that fit no vehicle, for pricing routes and for the MIP."""


def prepare(instance: Instance) -> None:
    if len(instance.requests) <= MOST_ROUTED:
        for compile in (compile_kernels, pickups.compile_kernel, prices.compile_kernel):
            compile()
        compile_search()
    if len(instance.requests) <= MOST_MODELLED:
        door.require(instance.settings.solver.name)


def run(instance: Instance, job: Job, plans: bool = False) -> None:
    """Without `plans`, the board's plan stays that of the method which the user named."""
    board, n = job.board, len(instance.requests)
    post_refusals(board, 0, NAME)
    if n > MOST_SORTED or not is_stored(instance.travel.minutes_table):
        return
    day = servable(instance)
    post_refusals(board, n - len(day.requests), NAME)
    if not day.requests or n > MOST_ROUTED or (relaxed := steady(instance, day, job)) is None:
        return
    post_refusals(board, hopeless := n - len(relaxed.day.requests), NAME)
    if hopeless == n:
        return
    if n <= MOST_MODELLED and _by_model(instance, relaxed, job.part(0.8), plans):
        return
    if board.plan is None or len(board.plan.unserved) > hopeless:
        for least in routes.least_refusals(relaxed.day, job.part(0.85)):
            post_refusals(board, hopeless + least, NAME)
            if board.plan is not None and len(board.plan.unserved) <= least_refusals(board):
                break
    allowed = least_refusals(board) if board.plan is None else len(board.plan.unserved)
    for least in pickups.least_minutes_lost(relaxed, allowed - hopeless, job):
        post_minutes_lost(board, allowed, least, NAME)


def _by_model(instance: Instance, relaxed: Steady, job: Job, plans: bool) -> bool:
    """Whether the model was solved, and so no other bound can add anything."""
    with stoppable(job):
        if instance.travel.varies:
            model = mip.build(relaxed.day, relaxed.direct, len(instance.requests))
            mip.solve_in_turn(relaxed.day, model, job, NAME, plans=False)
        else:
            mip.solve_in_turn(instance, mip.build(instance), job, NAME, plans)
    return not job.over
