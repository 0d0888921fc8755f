"""What the exact models of the classic problem share: stops' names and the time constraints.

Stops are named P_id and D_id. `model.time[stop]` is the start of service.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.arrays.pruning import Pruned
from paratransit.instances.routing import Instance, Vehicle
from paratransit.models.constraints import BIG_M_MARGIN, rows
from paratransit.models.solver.translation import mark_time_limits
from paratransit.models.stopping import checked, checkpoint
from paratransit.plans.plan import Plan
from paratransit.plans.sequences import to_plan

INSTANT = 0.01
"""Minutes. Over legs shorter than this, times alone cannot be trusted to order the stops."""
_TIME_LIMITS = "time ride shift_end duration event_opens event_closes".split()


class DepotLeg(NamedTuple):
    """A route's first or last leg. `driven` is 1 when this vehicle, or one like it, drives it."""

    stop: int
    vehicle: Vehicle
    minutes: float
    driven: Any


def stop_names(instance: Instance) -> list[str]:
    return [f"{end}_{request.id}" for end in "PD" for request in instance.requests]


def add_times(
    model: Any,
    instance: Instance,
    pruned: Pruned,
    driven: Mapping[tuple[int, int], Any],
    out: list[DepotLeg],
    home: list[DepotLeg],
) -> None:
    """Windows, travel, ride limits and shifts. `driven` is 1 for each arc that some route has."""
    stops, names, n = pruned.stops, stop_names(instance), len(instance.requests)
    # Where tightening crosses a window by a hair, pruning keeps it open past its given end.
    closes = np.minimum(stops.latest, pack(instance).stops.latest)
    earliest, latest = np.minimum(stops.earliest, closes).tolist(), closes.tolist()
    windows = dict(zip(names, zip(earliest, latest, strict=True), strict=True))
    model.time = pyo.Var(names, bounds=windows)
    mark_time_limits(model, *_TIME_LIMITS)
    time, legs = list(model.time.values()), leg_minutes(instance, pruned, list(driven))
    travel = {}
    for (i, j), leg in legs.items():
        checkpoint()
        if (big_m := latest[i] + BIG_M_MARGIN + leg - earliest[j]) > 0:
            travel[names[i], names[j]] = time[j] >= time[i] + leg - big_m * (1 - driven[i, j])
    rows(model, "travel", travel)
    least = (stops.service[:n] + pruned.quickest(stops.place[:n], stops.place[n:])).tolist()
    longest = (stops.service[:n] + stops.ride_limit).tolist()
    ids = [request.id for request in instance.requests]
    rides = {
        ids[r]: (min(least[r], longest[r]), time[n + r] - time[r], longest[r]) for r in range(n)
    }
    rows(model, "ride", rides)
    waits: dict[int, list[Any]] = {}
    for stop, vehicle, minutes, used in checked(out):
        if (wait := vehicle.earliest + minutes - earliest[stop]) > 0:
            waits.setdefault(stop, []).append(wait * used)
    rows(model, "shift_start", {names[i]: time[i] >= earliest[i] + sum(waits[i]) for i in waits})
    advances: dict[int, list[Any]] = {}
    for stop, vehicle, minutes, used in checked(home):
        if (advance := latest[stop] + minutes - vehicle.latest) > 0:
            advances.setdefault(stop, []).append(advance * used)
    rows(model, "shift_end", {names[i]: time[i] <= latest[i] - sum(advances[i]) for i in advances})
    if instant := [arc for arc, leg in legs.items() if leg < INSTANT]:
        model.position = pyo.Var(names, bounds=(1, 2 * n))
        at = list(model.position.values())
        order = {
            (names[i], names[j]): at[j] >= at[i] + 1 - 2 * n * (1 - driven[i, j])
            for i, j in checked(instant)
        }
        rows(model, "order", order)
        at_once = [r for r in range(n) if least[r] < INSTANT]
        rows(model, "pickup_first", {ids[r]: at[n + r] >= at[r] + 1 for r in at_once})


def leg_minutes(
    instance: Instance, pruned: Pruned, arcs: list[tuple[int, int]]
) -> dict[tuple[int, int], float]:
    """From the start of service at one stop to reaching the next."""
    place, service = pruned.stops.place, pruned.stops.service
    table = instance.travel.minutes_table
    return {(i, j): float(service[i] + table[place[i], place[j]]) for i, j in checked(arcs)}


def out_leg(instance: Instance, vehicle: Vehicle, stop: int, driven: Any = None) -> DepotLeg:
    """From the depot to a pickup."""
    minutes = instance.travel.minutes(vehicle.depot, instance.requests[stop].pickup.place)
    return DepotLeg(stop, vehicle, minutes, driven)


def home_leg(instance: Instance, vehicle: Vehicle, stop: int, driven: Any = None) -> DepotLeg:
    """From a drop-off to the depot. Its minutes include the service at the drop-off."""
    end = instance.requests[stop - len(instance.requests)].dropoff
    minutes = end.service + instance.travel.minutes(end.place, vehicle.depot)
    return DepotLeg(stop, vehicle, minutes, driven)


def may_overrun(pruned: Pruned, out: list[DepotLeg], home: list[DepotLeg]) -> set[str]:
    """The vehicles whose windows and shift alone do not keep a route short enough."""
    leaves: dict[str, float] = {}
    for stop, vehicle, minutes, _ in out:
        soonest = max(pruned.stops.earliest[stop] - minutes, vehicle.earliest)
        leaves[vehicle.name] = min(soonest, leaves.get(vehicle.name, soonest))
    return {
        vehicle.name
        for stop, vehicle, minutes, _ in home
        if vehicle.name in leaves
        and min(pruned.stops.latest[stop] + minutes, vehicle.latest)
        > leaves[vehicle.name] + vehicle.max_duration
    }


def timed_plan(
    instance: Instance, model: Any, firsts: Mapping[str, str], after: Mapping[str, str]
) -> Plan:
    """Follow each vehicle from its first stop. It leaves just in time, and goes straight home."""
    names = stop_names(instance)
    numbers = {name: number for number, name in enumerate(names)}
    sequences, times = {}, {}
    for vehicle in (vehicle for vehicle in instance.vehicles if vehicle.name in firsts):
        route = [firsts[vehicle.name]]
        while route[-1] in after and len(route) <= len(names):
            route.append(after[route[-1]])
        sequence, visits = [numbers[stop] for stop in route], [model.time[s].value for s in route]
        start = visits[0] - out_leg(instance, vehicle, sequence[0]).minutes
        end = visits[-1] + home_leg(instance, vehicle, sequence[-1]).minutes
        sequences[vehicle.name] = sequence
        times[vehicle.name] = [max(start, vehicle.earliest), *visits, end]
    return to_plan(instance, sequences, times)
