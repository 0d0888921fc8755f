"""The multi-depot problem: vehicles, driving, waiting, delay and excess ride, all in money."""

from collections.abc import Iterator

from paratransit.instances.clock import clock
from paratransit.instances.routing import Instance
from paratransit.instances.settings.tariff import Tariff, tariff
from paratransit.plans.checker.multidepot.departure import ROUNDING, best_drive
from paratransit.plans.checker.multidepot.drive import Drive
from paratransit.plans.checker.structure import Tour, look_up
from paratransit.plans.checker.verdict import Verdict, Violation
from paratransit.plans.plan import Plan


def check(instance: Instance, plan: Plan) -> Verdict:
    """A route with no `start` is judged, and priced, at its best departure."""
    prices, undecided = tariff(instance.settings), False
    tours, violations = look_up(instance, plan)
    minutes = Drive(0.0).minutes
    for tour in tours:
        day, certain = best_drive(instance, prices, tour)
        faults = list(_faults(tour, day, prices, instance.settings.tolerance))
        if certain:
            violations += faults
        undecided |= bool(faults) and not certain
        for term in minutes:
            minutes[term] += day.minutes[term]
    terms = {"fixed": sum((tour.vehicle.fixed_cost for tour in tours), 0.0)}
    terms |= {term: getattr(prices, term) * total for term, total in minutes.items()}
    return Verdict(
        None if undecided and not violations else not violations,
        sum(terms.values()),
        terms,
        tuple(violations),
        tuple(entry.request for entry in plan.unserved),
        {f"{term}_minutes": total for term, total in minutes.items()},
    )


def _faults(tour: Tour, day: Drive, prices: Tariff, tolerance: float) -> Iterator[Violation]:
    vehicle = tour.vehicle
    chosen = f", at its best departure of {clock(day.start)}" if tour.route.start is None else ""
    for minutes, rule, visit in day.excesses:
        if minutes <= tolerance + ROUNDING:
            continue
        fault = rule.fault.format(
            visit=visit or "the depot",
            opens=visit and clock(visit.end.earliest),
            closes=visit and clock(visit.end.latest),
            shift_starts=clock(vehicle.earliest),
            shift_ends=clock(vehicle.latest),
            max_duration=vehicle.max_duration,
            **prices._asdict(),
        )
        yield tour.broken(rule.name, visit, f"{fault}, by {minutes:.4g} min{chosen}")
