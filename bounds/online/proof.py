"""What `auto` runs beside the search: `hindsight`, whose model may also post its plans."""

from paratransit.bounds.online import hindsight
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

prepare = hindsight.prepare


def run(instance: Instance, job: Job) -> None:
    hindsight.run(instance, job, plans=True)
