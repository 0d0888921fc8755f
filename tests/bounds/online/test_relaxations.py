import random

from support.online import busy_day

from paratransit.bounds.online import pickups, routes
from paratransit.bounds.online.constant_speeds import at_constant_speeds
from paratransit.instances.arrays.problem_data import pack
from paratransit.plans.job import Job
from paratransit.validation.cases.online import least_lost_by_refusals, random_day


def test_the_bounds_are_valid_and_not_all_zero(tmp_path):
    """The model solves tiny days, so the bounds for larger ones are tried on their own."""
    refusals = minutes = 0.0
    crowded = {"requests": 3, "vehicles": 1, "minutes": 20, "window": 10}
    days = [busy_day(tmp_path / str(seed), seed, **crowded) for seed in range(6)]
    days += [
        random_day(rng, 3, rng.choice([1, 1, 2])) for rng in map(random.Random, range(100, 112))
    ]
    for day in map(pack, days):
        best = least_lost_by_refusals(day)
        if (
            not day.servable.requests
            or not (relaxed := at_constant_speeds(day, Job())).day.requests
        ):
            continue
        unservable = len(day.requests) - len(relaxed.day.requests)
        least = max(routes.least_refusals(relaxed.day, Job().within_seconds(30)), default=0.0)
        assert unservable + least <= min(best) + 1e-6
        lost = max(pickups.least_minutes_lost(relaxed, min(best) - unservable, Job()), default=0.0)
        assert lost <= best[min(best)] + 1e-6
        refusals, minutes = refusals + max(least, 0), minutes + lost
    assert refusals > 1 and minutes > 5
