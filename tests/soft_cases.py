"""Small instances of the soft problem."""

import random
from dataclasses import replace

from cases import random_instance

from paratransit.instances.overrides import override
from paratransit.instances.speeds import Profile, Scaled
from paratransit.instances.weights import Weights


def priced(instance, weights=()):
    """The instance as a soft one, with these weights from the first on."""
    changes = dict(zip(Weights._fields, weights, strict=False))
    settings = override(instance.settings, {"problem": "soft", "costs": changes}, "test")
    return replace(instance, settings=settings)


def soft_instance(seed, requests=4, vehicles=2, metric=True):
    """Tight limits, so that every term is met. All weights are given, so none depends on n."""
    rng = random.Random(seed)
    instance = random_instance(seed, requests, vehicles, metric, rng.choice([0.4, 1.0, 2.0]))
    mixed = [rng.choice([0, 0.3, 1, 4, 25]) for _ in Weights._fields]
    return priced(instance, rng.choice([(8, 3, 1, 1, 24, 24, 24), (8, 3, 1, 1, 4, 4, 4), mixed]))


def with_rush_hour(instance):
    profile = Profile.of({45: 0.5, 90: 1.25, 120: 0.8})
    return replace(instance, travel=Scaled(instance.travel, profile, interval=10))


def random_order(rng, requests):
    """Stop numbers, each pickup before its drop-off."""
    order, seen = rng.sample([*range(requests)] * 2, 2 * requests), set()
    return [r + requests if r in seen else seen.add(r) or r for r in order]
