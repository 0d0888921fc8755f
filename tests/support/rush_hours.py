"""Small seeded instances on speeds that change sharply."""

import random
from dataclasses import replace

from paratransit import Plan, Route, Stop
from paratransit.instances.settings import Rules, Settings
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.validation.routing import random_instance


def rush_hour_instance(seed, requests=3, vehicles=1):
    rng = random.Random(seed)
    instance = random_instance(seed, requests, vehicles, metric=seed % 4 > 0, slack=1.7)
    changes = {rng.randrange(10, 200): rng.choice([0.4, 0.7, 1.0, 1.5]) for _ in range(4)}
    travel = Scaled(instance.travel, Profile.of(changes | {5: 0.9}), rng.choice([5, 10, 30]))
    rules = Rules(ride_constant=rng.choice([5.0, 25.0]), ride_factor=rng.choice([1.0, 1.5, 3.0]))
    return replace(instance, travel=travel, settings=Settings(rules=rules))


def random_plan(instance, rng):
    ids = [request.id for request in instance.requests] * 2
    rng.shuffle(ids)
    stops = [Stop(id, "dropoff" if id in ids[:k] else "pickup") for k, id in enumerate(ids)]
    return Plan((Route(instance.vehicles[0].name, tuple(stops)),))
