"""What `auto` runs beside the search: `columns`, and then `mip` if the day is small enough."""

from paratransit.bounds.soft import columns
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

MAX_FOR_MIP = 15


def prepare(instance: Instance) -> None:
    columns.prepare(instance)
    if _small(instance):
        from paratransit.models.soft import mip

        mip.prepare(instance)


def run(instance: Instance, job: Job) -> None:
    columns.run(instance, job)
    if _small(instance) and not job.over:
        from paratransit.models.soft import mip

        mip.run(instance, job)


def _small(instance: Instance) -> bool:
    requests, vehicles = len(instance.requests), len(instance.vehicles)
    few = 0 < requests <= MAX_FOR_MIP and 0 < vehicles <= 10 * MAX_FOR_MIP
    return few and not instance.travel.varies
