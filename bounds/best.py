"""The best bound on the classic problem for the instance and the time: the quick ones first."""

from paratransit.bounds import assignment, cuts
from paratransit.bounds.outset import load_tables, set_out
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job


def prepare(instance: Instance) -> None:
    load_tables(instance)
    if len(instance.requests) <= cuts.MOST_REQUESTS:
        cuts.compile_kernels()


def run(instance: Instance, job: Job) -> None:
    if not (outset := set_out(instance, job, assignment.NAME)):
        return
    assignment.climb(outset, job)
    if len(instance.requests) <= cuts.MOST_REQUESTS:
        cuts.climb(outset, job)
