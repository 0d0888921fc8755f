"""The soft problem: windows, ride limits and shifts may be broken at a price. Capacity may not."""

import logging
from collections import Counter
from collections.abc import Iterator

from msgspec.structs import replace

from paratransit.instances.routing import Instance
from paratransit.instances.weights import weights
from paratransit.plans.checker.soft.minutes import earliest_times, minutes
from paratransit.plans.checker.structure import Tour, look_up
from paratransit.plans.checker.tolerance import given_tolerance
from paratransit.plans.checker.verdict import Verdict, Violation
from paratransit.plans.plan import Plan, Route

log = logging.getLogger(__name__)


def check(instance: Instance, plan: Plan) -> Verdict:
    """The terms are weighted, and add up to the objective. The measures are plain minutes."""
    tours, violations = look_up(instance, plan)
    total: Counter[str] = Counter()
    for tour in tours:
        violations += _too_soon(instance, tour)
        total.update(minutes(instance, tour, _times(instance, tour)))
    terms = {name: weight * total[name] for name, weight in weights(instance)._asdict().items()}
    if any(vehicle.fixed_cost for vehicle in instance.vehicles):
        terms["fixed"] = sum((tour.vehicle.fixed_cost for tour in tours), 0.0)
    measures = _measures(total, tours)
    if instance.travel.varies and (untimed := sum(not tour.route.timed for tour in tours)):
        measures["timetables_not_proven_cheapest"] = untimed
        log.warning("Speeds vary, so a cheaper timetable than the one priced here may exist.")
    unserved = tuple(entry.request for entry in plan.unserved)
    return Verdict(
        not violations, sum(terms.values()), terms, tuple(violations), unserved, measures
    )


def timetabled(instance: Instance, plan: Plan) -> Plan:
    """The plan with the times by which `check` prices it. Its names must all be known."""

    def timed(tour: Tour) -> Route:
        start, *middle, end = _times(instance, tour)
        stops = zip(tour.route.stops, middle, strict=True)
        return Route(tour.route.vehicle, tuple(replace(s, time=t) for s, t in stops), start, end)

    return replace(plan, routes=tuple(map(timed, look_up(instance, plan)[0])))


def _times(instance: Instance, tour: Tour) -> list[float]:
    given = tour.times
    if None not in given:
        return [time for time in given if time is not None]
    from paratransit.plans.checker.soft.timetable import cheapest_times

    return cheapest_times(instance, tour)


def _too_soon(instance: Instance, tour: Tour) -> Iterator[Violation]:
    """Drives and services take their time, and no route starts before midnight."""
    tolerance = given_tolerance(instance.settings)
    moments = zip(tour.times, earliest_times(instance, tour), strict=True)
    for k, (given, earliest) in enumerate(moments):
        if given is None or (short := earliest - given) <= tolerance:
            continue
        if k == 0:
            yield tour.broken("shift", None, f"it leaves before midnight, by {short:.4g} min")
        else:
            to = tour.visits[k - 1] if k <= len(tour.visits) else None
            fault = f"there is too little time to reach {to or 'the depot'}, by {short:.4g} min"
            yield tour.broken("travel", to, fault)


def _measures(total: Counter[str], tours: list[Tour]) -> dict[str, float]:
    """Table 4's figures, with its averages: waiting by stop, and riding by request."""
    stops = sum(len(tour.visits) for tour in tours)
    counted = {
        "route_duration": (total["duration"], len(tours)),
        "waiting_time": (total["vehicle_wait"], stops),
        "ride_time": (total["ride"], stops // 2),
    }
    measures = {}
    for name, (amount, count) in counted.items():
        measures[name] = float(amount)
        measures[f"average_{name}"] = amount / count if count else 0.0
    return measures
