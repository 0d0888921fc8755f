"""The best bound on the classic problem for the instance and the time: the quick ones first."""

from paratransit.bounds.darp import assignment, columns, cuts, workload
from paratransit.bounds.darp.columns.generation import RouteGeneration
from paratransit.bounds.darp.preprocessing import Preprocessed, preprocess
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

_FEW_REQUESTS = 150


def prepare(instance: Instance) -> None:
    cuts.prepare(instance)
    columns.prepare(instance)


def run(instance: Instance, job: Job) -> None:
    if problem := preprocess(instance, job, assignment.NAME):
        raise_bound(problem, job)


def raise_bound(problem: Preprocessed, job: Job) -> RouteGeneration | None:
    """Returns what `columns.raise_bound` does."""
    assignment.raise_bound(problem, job)
    if len(problem.data.requests) <= _FEW_REQUESTS:
        cuts.raise_bound(problem, job.within_seconds(min(0.3 * job.seconds_left, 2)), 0.01)
    else:
        workload.run(problem.data, job.part(0.05))
    generation = columns.raise_bound(problem, job)
    if job.incumbent.bound_method != columns.NAME:
        cuts.raise_bound(problem, job)
    return generation
