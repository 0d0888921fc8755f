"""The prices and limits of the multi-depot problem. The defaults are Kim & Haghani's (2011)."""

from typing import NamedTuple

from msgspec.structs import asdict

from paratransit.instances.settings import Settings


class Tariff(NamedTuple):
    """The price of a minute of four kinds, and the most minutes of waiting and delay at a stop."""

    travel: float = 1.0
    wait: float = 0.5
    delay: float = 0.5
    excess_ride: float = 0.5
    max_wait: float = 30.0
    max_delay: float = 30.0


def tariff(settings: Settings) -> Tariff:
    given = asdict(settings.costs) | asdict(settings.rules)
    return Tariff(**{k: float(given[k]) for k in Tariff._fields if given[k] is not None})
