"""Settings that were given and do not do what was meant, which the user is told of by name."""

import logging
from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any

from paratransit.instances.day_ahead.instance import DayAhead, Distribution
from paratransit.instances.errors import InputError
from paratransit.instances.routing import Instance
from paratransit.instances.settings import Settings, TravelSettings
from paratransit.instances.settings.overrides import flatten, setting_types

log = logging.getLogger(__name__)

_TRAVEL = {
    "plane": ("given by x and y", "speed"),
    "globe": ("given by lat and lon", "speed_kmh", "detour"),
    "node": ("given by node", "matrix"),
    "network": ("on a network", "network", "max_snap", "speed_kmh"),
}
"""Each kind of place, and the settings under [travel] that apply to it."""
_TIMES_OF_DAY = ("two_run.a_from", "two_run.b_from", "late.earliest", "late.latest")
_RIDE_RULES = ("rules.ride_constant", "rules.ride_factor")


def given_settings(settings: Settings, changes: Mapping[str, Any] | None) -> set[str]:
    """The dotted names of the settings that `changes` sets, or that are not at their default."""
    default = Settings()
    names = (name for name, _ in setting_types(default))
    moved = {name for name in names if attrgetter(name)(settings) != attrgetter(name)(default)}
    return moved | {name for name, value in flatten(changes or {}) if value is not None}


def among(given: Iterable[str], names: Iterable[str]) -> list[str]:
    """Those of `given` that are in `names`, or in a section that is."""
    names = set(names)
    return sorted(name for name in given if name in names or name.partition(".")[0] in names)


def warn_ineffective(given: Iterable[str], names: Iterable[str], reason: str) -> None:
    """Warn that those of the settings or sections `names` that are `given` have no effect."""
    if found := among(given, names):
        verb = "has" if len(found) == 1 else "have"
        log.warning("settings: %s %s no effect: %s.", ", ".join(found), verb, reason)


def warn_of_overridden(instance: Any, given: Iterable[str]) -> None:
    """Warn of the `given` settings that an instance's own data overrides."""
    if not isinstance(instance, Instance | DayAhead):
        warn_ineffective(given, _RIDE_RULES, "two-run limits rides by two_run.max_holding")
        return
    requests = list(instance.requests)
    if isinstance(instance, DayAhead):
        if not isinstance(instance.late, Distribution):
            requests += (request for day in instance.late for request in day)
        elif instance.late.most:
            return
    limits = {request.max_ride for request in requests}
    if limits and None not in limits:
        own = f", of {limits.pop():g} minutes" if len(limits) == 1 else ""
        warn_ineffective(given, _RIDE_RULES, f"each request read has its own max_ride{own}")


def refuse_unused_travel(settings: TravelSettings, kind: str, where: str) -> None:
    """Raise InputError for a setting under [travel] that does not apply to this kind of place."""
    places, *used = _TRAVEL[kind]
    for name in (name for _, *names in _TRAVEL.values() for name in names):
        if name not in used and getattr(settings, name) is not None:
            raise InputError(
                f"{where}: travel.{name} does not apply to places {places}. "
                f"Use {' and '.join(used)} under [travel]."
            )


def warn_after_reading(instance: Any, given: set[str]) -> None:
    """Warn of settings that the instance overrides, and of times that look like hours."""
    warn_of_overridden(instance, given)
    if not instance.travel.varies and instance.problem != "multidepot":
        warn_ineffective(given, ["travel.interval"], "speeds are the same all day")
    for name in _TIMES_OF_DAY:
        text = str(attrgetter(name)(instance.settings))
        if text.replace(".", "", 1).isdecimal() and 0 < float(text) <= 24:
            log.warning(
                "settings: %s is read as %g minutes after midnight. For hours, write H:MM.",
                *(name, float(text)),
            )
