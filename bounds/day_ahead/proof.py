"""What `auto` runs beside the search: `best`, or the exact model, which also posts plans."""

from contextlib import suppress

from paratransit.bounds.day_ahead import best, wait_and_see
from paratransit.heuristics.day_ahead.training import Training
from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.day_ahead.scenarios import one_sample
from paratransit.instances.errors import InputError
from paratransit.plans.job import Job


def prepare(instance: DayAhead) -> tuple[Training | None, wait_and_see.Prepared]:
    if one_sample(instance) and not instance.settings.clustering:
        from paratransit.bounds.day_ahead.model_with_bound import MIP  # Pyomo is slow to load

        with suppress(InputError):  # the model is too large
            return MIP.prepare(instance)
    return None, best.prepare(instance)


def run(prepared: tuple[Training | None, wait_and_see.Prepared], job: Job) -> None:
    training, bounding = prepared
    if training is None:
        return best.run(bounding, job)
    from paratransit.bounds.day_ahead.model_with_bound import MIP

    wait_and_see.run(bounding, job.part(best.FIRST_SHARE))
    MIP.model.run(training, job)
