"""The prices and limits of the multi-depot problem. The defaults are Kim & Haghani's (2011)."""

from typing import NamedTuple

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
    costs, rules = settings.costs, settings.rules
    given = (
        costs.travel,
        costs.wait,
        costs.delay,
        costs.excess_ride,
        rules.max_wait,
        rules.max_delay,
    )
    pairs = zip(given, Tariff(), strict=True)
    return Tariff(*(default if value is None else float(value) for value, default in pairs))
