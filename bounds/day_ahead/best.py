"""The bound that suits the instance: `wait-and-see`, then `sample-average` where it applies."""

from paratransit.bounds.day_ahead import wait_and_see
from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.plans.job import Job

FIRST_SHARE = 0.2
"""Of the time, for `wait-and-see` when a model follows."""


def prepare(instance: DayAhead) -> wait_and_see.Prepared:
    if instance.settings.clustering:
        return wait_and_see.prepare(instance)
    from paratransit.bounds.day_ahead import sample_average

    return sample_average.prepare(instance)


def run(prepared: wait_and_see.Prepared, job: Job) -> None:
    if prepared.instance.settings.clustering:
        wait_and_see.run(prepared, job)
        return
    from paratransit.bounds.day_ahead import sample_average

    wait_and_see.run(prepared, job.within_seconds(max(FIRST_SHARE * job.seconds_left, 0.5)))
    sample_average.run(prepared, job)
