"""The multi-depot problem: vehicles, driving, waiting, delay and excess ride, all in money."""

from functools import partial

from paratransit.instances.clock import clock
from paratransit.instances.routing import Instance
from paratransit.instances.settings.tariff import Tariff, tariff
from paratransit.plans.checker.multidepot.departure import best_schedule
from paratransit.plans.checker.multidepot.schedule import Schedule
from paratransit.plans.checker.structure import Tour, look_up
from paratransit.plans.checker.tolerance import excusing_rounded_times
from paratransit.plans.checker.verdict import UNDECIDED, Verdict, Violation, decide
from paratransit.plans.plan import Plan


def check(instance: Instance, plan: Plan) -> Verdict:
    """A route with no `start` is judged, and priced, at its best departure."""
    prices = tariff(instance.settings)
    tours, violations = look_up(instance, plan)
    minutes = Schedule(0.0).minutes
    for tour in tours:
        schedule, certain = best_schedule(instance, prices, tour)
        violations += excusing_rounded_times(
            instance.settings,
            tour.has_times,
            partial(_violations, prices, tour, schedule, certain),
            partial(violations_without_times, instance, prices, tour),
        )
        for term in minutes:
            minutes[term] += schedule.minutes[term]
    terms = {"fixed": sum((tour.vehicle.fixed_cost for tour in tours), 0.0)}
    terms |= {term: getattr(prices, term) * total for term, total in minutes.items()}
    feasible, proved = decide(violations)
    return Verdict(
        feasible,
        sum(terms.values()),
        terms,
        proved,
        tuple(entry.request for entry in plan.unserved),
        {f"{term}_minutes": total for term, total in minutes.items()},
    )


def violations_without_times(instance: Instance, prices: Tariff, tour: Tour) -> list[Violation]:
    """The rules that the tour's order of stops breaks at its best departure."""
    tour = tour.without_times()
    return _violations(prices, tour, *best_schedule(instance, prices, tour), 0.0)


def _violations(
    prices: Tariff, tour: Tour, schedule: Schedule, certain: bool, tolerance: float
) -> list[Violation]:
    vehicle, found = tour.vehicle, []
    chosen = f", at its best departure of {clock(schedule.start)}"
    for minutes, rule, visit in schedule.broken(tolerance):
        fault = rule.fault.format(
            visit=visit or "the depot",
            opens=visit and clock(visit.end.earliest),
            closes=visit and clock(visit.end.latest),
            shift_starts=clock(vehicle.earliest),
            shift_ends=clock(vehicle.latest),
            max_duration=vehicle.max_duration,
            **prices._asdict(),
        )
        message = f"{fault}, by {minutes:.4g} min{chosen if tour.route.start is None else ''}"
        found.append(tour.broken(rule.name if certain else UNDECIDED, visit, message))
    return found
