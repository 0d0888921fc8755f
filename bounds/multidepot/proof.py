"""What `auto` runs beside the search: `columns`, whose enumeration may also post its plan."""

from paratransit.bounds.multidepot import columns
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

prepare = columns.prepare


def run(instance: Instance, job: Job) -> None:
    columns.run(instance, job, plans=True)
