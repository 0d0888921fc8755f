"""Riders whom no plan can serve, with the reason. Detours count, since a matrix may reward them."""

from functools import cache, partial
from itertools import islice

import numpy as np

from paratransit.instances.clock import clock
from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.instances.travel.metrics import Floats
from paratransit.instances.two_run.instance import Facility, Rider, TwoRun

SLACK = 5 * PROOF_ALLOWANCE
"""Minutes added to each upper limit, so that a proof holds for every plan that is checked."""


def unservable(instance: TwoRun) -> dict[str, str]:
    """The reason, by rider id, for each rider whom no plan can serve."""
    rules, travel = instance.rules, instance.travel
    quickest_to = cache(partial(_quickest_to, instance))

    def too_far(rider: Rider, drive: float) -> str | None:
        trip, facility = least_boarding(instance, rider) + drive, rider.facility
        takes = f"boarding and driving to {facility.id} take {trip:.1f} min"
        if instance.opens[rider.run] + trip > facility.latest + SLACK:
            return (
                f"it is too far: {takes}, too long for a pickup from "
                f"{clock(instance.opens[rider.run])} and a drop-off by {clock(facility.latest)}"
            )
        if trip + rules.facility_visit > rules.max_holding + SLACK:
            return (
                f"it is too far: {takes} and the drop-off {rules.facility_visit:g}, "
                f"and the holding limit is {rules.max_holding:g}"
            )
        return None

    def reason(rider: Rider) -> str | None:
        if not instance.some_vehicle_holds([rider]):
            return _no_room(instance, rider)
        direct = too_far(rider, travel.minutes(rider.place, rider.facility.place))
        if direct is None or travel.metric_minutes:
            return direct
        return too_far(rider, quickest_to(rider.facility)[rider.place])

    return {rider.id: why for rider in instance.riders if (why := reason(rider))}


def least_boarding(instance: TwoRun, rider: Rider) -> float:
    """The fewest minutes in which the rider can board, alone or with housemates."""
    home = instance.homes[rider.home]
    assisted = list(islice((mate for mate in home if mate.assisted and mate is not rider), 2))
    other = list(islice((mate for mate in home if not mate.assisted and mate is not rider), 1))
    groups: tuple[list[Rider], ...] = ([], other, assisted[:1], assisted)
    return min(instance.boarding([rider, *group]) for group in groups)


def _no_room(instance: TwoRun, rider: Rider) -> str:
    need = instance.need([rider])
    if not instance.vehicles:
        return "there are no vehicles"
    if need.wheelchairs:
        return f"no vehicle has room for it (wheelchair places: {need.wheelchairs})"
    if need.lift:
        return "no vehicle has room for it (a seat, in a vehicle that can take a wheelchair)"
    return "no vehicle has room for it (seats: 1)"


def _quickest_to(instance: TwoRun, facility: Facility) -> Floats:
    """From each place, by way of any stops of the facility's run: Dijkstra's method, backwards."""
    table, rules = instance.travel.minutes_table, instance.rules
    alone = min(rules.board_ambulatory, rules.board_assisted)
    boarding = min(alone, rules.board_ambulatory_group, 2 * rules.board_assisted_each)
    stay = np.full(len(table), np.inf)
    stay[[place for run, place in instance.homes if run == facility.run]] = boarding
    for other in instance.facilities:
        if other.run == facility.run:
            stay[other.place] = min(stay[other.place], rules.facility_visit)
    quickest = table[:, facility.place].copy()
    while np.isfinite(onward := quickest + stay).any():
        via = onward.argmin()
        np.minimum(quickest, table[:, via] + onward[via], out=quickest)
        stay[via] = np.inf
    return quickest
