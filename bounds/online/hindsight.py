"""`hindsight`: bounds on the static problem, of which every dispatcher's day is a plan."""

from paratransit.bounds.online import steady
from paratransit.instances.routing import Instance
from paratransit.instances.servable import servable
from paratransit.plans.job import Job
from paratransit.plans.refusals import post_refusals

NAME = "hindsight"


def prepare(instance: Instance) -> None:
    steady.compile_kernels()


def run(instance: Instance, job: Job) -> None:
    day = servable(instance)
    post_refusals(job.board, len(instance.requests) - len(day.requests), NAME)
