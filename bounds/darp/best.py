"""The best bound on the classic problem for the instance and the time: the quick ones first."""

from paratransit.bounds.darp import assignment, columns, cuts, workload
from paratransit.bounds.darp.preprocessing import load_tables, preprocess
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

CUTS_SHARE = 0.35
"""Of the time, at most, where columns follow."""


def prepare(instance: Instance) -> None:
    load_tables(instance)
    if len(instance.requests) <= cuts.MOST_REQUESTS:
        cuts.prepare(instance)
    if len(instance.requests) <= columns.most_requests(instance):
        columns.prepare(instance)


def run(instance: Instance, job: Job) -> None:
    if not (problem := preprocess(instance, job, assignment.NAME)):
        return
    assignment.raise_bound(problem, job)
    count = len(instance.requests)
    if count > columns.most_requests(instance):
        workload.run(instance, job.part(0.2))
    if count <= columns.most_requests(instance):
        cuts.raise_bound(problem, job.part(CUTS_SHARE), min_progress=0.01)
        columns.raise_bound(problem, job)
        if job.incumbent.bound_method == columns.NAME:
            return
    if count <= cuts.MOST_REQUESTS:
        cuts.raise_bound(problem, job)
