"""The best departure for a route that gives none.

Travel is piecewise linear in the time of leaving, and so are a route's cost and its breach of each
rule. If any departure keeps the rules, the cheapest is at a breakpoint. All are visited.
"""

import math
from collections.abc import Callable

from paratransit.instances.rounding import FLOAT_ERROR
from paratransit.instances.routing import Instance
from paratransit.instances.settings.tariff import Tariff
from paratransit.instances.travel.speeds import TimeDependent
from paratransit.plans.checker.multidepot.schedule import EARLY, LATE, Schedule, schedule_from
from paratransit.plans.checker.structure import Tour
from paratransit.plans.checker.tolerance import given_tolerance

MAX_STOPS_DRIVEN = 200_000
"""For one route. Only a long route with no windows, on speeds that vary, has more breakpoints."""


def best_schedule(instance: Instance, tariff: Tariff, tour: Tour) -> tuple[Schedule, bool]:
    """The schedule that breaks fewest rules and then costs least, and whether that is certain."""
    if tour.route.start is not None:
        return schedule_from(instance, tariff, tour, tour.route.start), True
    interval, steady = _speed_breakpoints(instance)
    moments = [tour.vehicle.earliest, steady, tour.route.end or 0.0]
    moments += [max(visit.end.earliest, visit.time or 0.0) for visit in tour.visits]
    # Once every window is open and speeds are steady, leaving later gains nothing.
    first, last = (schedule_from(instance, tariff, tour, t) for t in (moments[0], max(moments)))
    least_early, least_late = last.breach(EARLY) + FLOAT_ERROR, first.breach(LATE) + FLOAT_ERROR
    rank = _ranking(tariff, given_tolerance(instance.settings) if tour.has_times else 0.0)
    best, spans = min(first, last, key=rank), [(first, last)]
    for _ in range(MAX_STOPS_DRIVEN // len(tour.visits)):
        while spans:
            a, b = spans.pop()
            too_late = a.breach(EARLY) <= least_early and a.breach(LATE) > least_late
            pruned = too_late or b.breach(EARLY) > least_early
            if not pruned and (start := _breakpoint(a, b, interval, steady)) is not None:
                break
        else:
            return best, True
        middle = schedule_from(instance, tariff, tour, start)
        best = min(best, middle, key=rank)
        spans += [(middle, b), (a, middle)]
    return best, False


def _speed_breakpoints(instance: Instance) -> tuple[float, float]:
    """The interval between breakpoints of travel, and the last of them."""
    travel = instance.travel
    if isinstance(travel, TimeDependent) and travel.varies:
        return travel.interval, travel.last_slot * travel.interval
    return 1.0, 0.0


def _ranking(tariff: Tariff, tolerance: float) -> Callable[[Schedule], tuple[float, ...]]:
    """Waits that a later departure would cure are never blamed. Ties go to the shortest day."""

    def rank(schedule: Schedule) -> tuple[float, ...]:
        broken = schedule.broken(tolerance)
        return (
            sum(e.rule.trend == EARLY for e in broken),
            len(broken),
            round(sum(e.minutes for e in schedule.excesses if e.minutes > 0), 7),
            round(schedule.cost(tariff), 7),
            round(schedule.times[-1] - schedule.start, 7),
            schedule.start,
        )

    return rank


def _breakpoint(a: Schedule, b: Schedule, interval: float, steady: float) -> float | None:
    """A departure between the two at which the slope of some time changes, if there is one."""
    for (one, leaving), (other, _) in zip(a.breakpoints, b.breakpoints, strict=True):
        low, high, level = min(one, other), max(one, other), 0.0
        if leaving:
            level = min(interval * math.floor((low + high) / 2 / interval + 0.5), steady)
        if low + FLOAT_ERROR < level < high - FLOAT_ERROR:
            start = a.start + (b.start - a.start) * (level - one) / (other - one)
            if a.start < start < b.start:
                return start
    return None
