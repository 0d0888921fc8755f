"""The best departure for a route that gives none.

Travel is piecewise linear in the time of leaving, and so are a route's cost and its breach of each
rule. If any departure keeps the rules, the cheapest is therefore at a kink. They are all visited.
"""

import math
from collections.abc import Callable

from paratransit.instances.routing import Instance
from paratransit.instances.settings.tariff import Tariff
from paratransit.instances.travel.speeds import ByClock
from paratransit.plans.checker.multidepot.drive import EARLY, LATE, Drive, drive
from paratransit.plans.checker.structure import Tour

ROUNDING = 1e-9
MOST_STOPS_DRIVEN = 200_000
"""For one route. Only a long route with no windows, on speeds that vary, has more kinks."""


def best_drive(instance: Instance, tariff: Tariff, tour: Tour) -> tuple[Drive, bool]:
    """The drive that breaks fewest rules and then costs least, and whether none was overlooked."""
    if tour.route.start is not None:
        return drive(instance, tariff, tour, tour.route.start), True
    interval, steady = _clock(instance)
    moments = [tour.vehicle.earliest, steady, tour.route.end or 0.0]
    moments += [max(visit.end.earliest, visit.time or 0.0) for visit in tour.visits]
    # Once every window is open and speeds are steady, leaving later gains nothing.
    first, last = (drive(instance, tariff, tour, t) for t in (moments[0], max(moments)))
    least_early, least_late = last.breach(EARLY) + ROUNDING, first.breach(LATE) + ROUNDING
    rank = _ranking(tariff, instance.settings.tolerance)
    best, spans = min(first, last, key=rank), [(first, last)]
    for _ in range(MOST_STOPS_DRIVEN // len(tour.visits)):
        while spans:
            a, b = spans.pop()
            too_late = a.breach(EARLY) <= least_early and a.breach(LATE) > least_late
            hopeless = too_late or b.breach(EARLY) > least_early
            if not hopeless and (start := _kink(a, b, interval, steady)) is not None:
                break
        else:
            return best, True
        middle = drive(instance, tariff, tour, start)
        best = min(best, middle, key=rank)
        spans += [(middle, b), (a, middle)]
    return best, False


def _clock(instance: Instance) -> tuple[float, float]:
    """The interval between kinks of travel, and the last of them."""
    travel = instance.travel
    if isinstance(travel, ByClock) and travel.varies:
        return travel.interval, travel.last_slot * travel.interval
    return 1.0, 0.0


def _ranking(tariff: Tariff, tolerance: float) -> Callable[[Drive], tuple[float, ...]]:
    """Waits that a later departure would cure are never blamed. Ties go to the shortest day."""

    def rank(day: Drive) -> tuple[float, ...]:
        broken = [e for e in day.excesses if e.minutes > tolerance + ROUNDING]
        return (
            sum(e.rule.trend == EARLY for e in broken),
            len(broken),
            round(sum(e.minutes for e in day.excesses if e.minutes > 0), 7),
            round(day.cost(tariff), 7),
            round(day.times[-1] - day.start, 7),
            day.start,
        )

    return rank


def _kink(a: Drive, b: Drive, interval: float, steady: float) -> float | None:
    """A departure between the two at which something turns, if there is one."""
    for (one, leaving), (other, _) in zip(a.turns, b.turns, strict=True):
        low, high, level = min(one, other), max(one, other), 0.0
        if leaving:
            level = min(interval * math.floor((low + high) / 2 / interval + 0.5), steady)
        if low + ROUNDING < level < high - ROUNDING:
            start = a.start + (b.start - a.start) * (level - one) / (other - one)
            if a.start < start < b.start:
                return start
    return None
