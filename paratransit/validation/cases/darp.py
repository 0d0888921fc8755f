"""Cases of the classic problem."""

import random
from dataclasses import replace

from paratransit.instances.routing import Instance
from paratransit.instances.settings import Rules, Settings
from paratransit.validation.case import Case
from paratransit.validation.cases import CaseFamily
from paratransit.validation.routing import as_case, degenerate, random_instance, with_rush_hour


def draw(rng: random.Random) -> Case:
    requests, vehicles = rng.choice([1, 2, 2, 3, 3, 3, 3, 3, 3, 4]), rng.choice([1, 2, 2, 3])
    metric, slack = rng.random() < 0.7, rng.choice([0.6, 1.0, 1.0, 2.0])
    day = degenerate(rng, random_instance(rng.getrandbits(32), requests, vehicles, metric, slack))
    if rng.random() < 0.25:
        return as_case(_plain(day))
    if rng.random() < 0.3:
        day = replace(day, settings=Settings(rules=Rules(ride_constant=5, ride_factor=1.5)))
    return as_case(with_rush_hour(day) if requests < 4 and rng.random() < 0.2 else day)


def _plain(day: Instance) -> Instance:
    """Without the rules that the baselines refuse."""
    requests = (replace(request, max_ride=None) for request in day.requests)
    fleet = (replace(v, layouts=v.layouts[-1:], max_duration=float("inf")) for v in day.vehicles)
    return replace(day, requests=tuple(requests), vehicles=tuple(fleet))


FAMILY = CaseFamily(draw)
