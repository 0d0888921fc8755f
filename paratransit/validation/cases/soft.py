"""Cases of the soft problem."""

import random
from collections.abc import Sequence
from dataclasses import replace

from paratransit.instances.routing import Instance
from paratransit.instances.settings.overrides import override
from paratransit.instances.weights import Weights
from paratransit.validation.case import Case
from paratransit.validation.cases import CaseFamily
from paratransit.validation.routing import as_case, degenerate, random_instance


def draw(rng: random.Random) -> Case:
    requests, vehicles = rng.choice([1, 2, 2, 3, 3]), rng.choice([1, 2, 2])
    day = soft_instance(rng.getrandbits(32), requests, vehicles, metric=rng.random() < 0.7)
    return as_case(degenerate(rng, day))


def priced(instance: Instance, weights: Sequence[float] = ()) -> Instance:
    """The instance as a soft one, with these weights from the first on."""
    changes = dict(zip(Weights._fields, weights, strict=False))
    settings = override(instance.settings, {"problem": "soft", "costs": changes}, "settings")
    return replace(instance, settings=settings)


def soft_instance(seed: int, requests: int = 4, vehicles: int = 2, metric: bool = True) -> Instance:
    """Tight limits, so that every term is met. All weights are given, so none depends on n."""
    rng = random.Random(seed)
    instance = random_instance(seed, requests, vehicles, metric, rng.choice([0.4, 1.0, 2.0]))
    mixed = tuple(rng.choice([0, 0.3, 1, 4, 25]) for _ in Weights._fields)
    return priced(instance, rng.choice([(8, 3, 1, 1, 24, 24, 24), (8, 3, 1, 1, 4, 4, 4), mixed]))


FAMILY = CaseFamily(draw)
