"""What `auto` runs beside the search: the event model if it may finish, or branch-and-price."""

import logging
import threading
from contextlib import suppress
from dataclasses import replace

from paratransit.bounds.darp import best, branch_and_price
from paratransit.instances.errors import InputError
from paratransit.instances.routing import Instance
from paratransit.models.darp.event_graph import MAX_MOVES, NAME, Listed, list_events
from paratransit.models.size_limits import refuse_unfit
from paratransit.models.stopping import stoppable
from paratransit.plans.job import Job
from paratransit.plans.result import SolverError

log = logging.getLogger(__name__)

WORK_IN_A_SECOND = 50_000
"""The time to a proof grows about as moves × requests, counting no fewer than FEW_REQUESTS."""
FEW_REQUESTS = 50
LEAST_SECONDS = 1.0
"""Loading Pyomo and HiGHS takes most of this."""


def prepare(instance: Instance) -> None:
    branch_and_price.prepare_proof(instance)
    if (solver := instance.settings.solver.name) != "highs":
        from paratransit.models.solver import interface

        interface.require(solver)


def run(instance: Instance, job: Job) -> None:
    if (listed := _listed(instance, job)) is not None:
        best.run(instance, job.within_seconds(min(0.05 * job.seconds_left, 1.0)))
        if not job.over and _prove(instance, listed, job):
            return
    if not job.over:
        branch_and_price.prove(instance, job)


def _listed(instance: Instance, job: Job) -> Listed | None:
    """The events, if they are few enough for the time left."""
    if job.seconds_left >= LEAST_SECONDS and not instance.travel.varies:
        rate = WORK_IN_A_SECOND / max(len(instance.requests), FEW_REQUESTS)
        most = int(min(rate * job.seconds_left, MAX_MOVES))
        with suppress(InputError), stoppable(job.part(0.1)):
            refuse_unfit(instance, NAME)
            return list_events(instance, most)
    return None


def _prove(instance: Instance, listed: Listed, job: Job) -> bool:
    """Whether the model finished. It gives way at half time if the quick bound is still better."""
    from paratransit.models.solver.process import warm_up

    warm_up()
    from paratransit.models.darp import event

    behind = threading.Event()
    job = replace(job, stop_events=(*job.stop_events, behind))

    def give_way_if_behind() -> None:
        if job.incumbent.bound_method != NAME:
            behind.set()

    half_time = threading.Timer(
        min(job.seconds_left / 2, threading.TIMEOUT_MAX), give_way_if_behind
    )
    half_time.daemon = True
    half_time.start()
    try:
        with stoppable(job):
            model = event.build_from(instance, *listed)
            return event.FORMULATION.solve(instance, model, job).finished
    except SolverError as error:
        log.warning("%s Going on with a lower bound.", error)
    finally:
        half_time.cancel()
    return False
