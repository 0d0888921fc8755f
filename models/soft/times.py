"""The time constraints of the soft model, and the minutes of its seven terms.

Constraint (7) is an equality on the legs that are driven. It is made linear by giving each leg its
own copy of the time and of the wait, which are zero unless it is driven.

The third term is wait × riders aboard. `wait_aboard[r, j]` is the wait before stop j if request r
is then aboard, and else zero. Being aboard is 0 or 1, so three inequalities say that exactly.
"""

import math
from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from paratransit.instances.weights import riders
from paratransit.models.constraints import rows
from paratransit.models.darp.hard_rules import INSTANT
from paratransit.models.darp.vehicle_flow import DEPOT
from paratransit.models.soft.network import Leg, Network
from paratransit.models.soft.windows import add_windows
from paratransit.models.stopping import checked, checkpoint


def add_times(
    model: Any, network: Network, aboard: list[dict[tuple[int, int], Any]]
) -> dict[str, Any]:
    """The minutes of each term, by the name of its weight."""
    names, horizon = network.names[:-1], network.horizon()
    fleet = [vehicle.name for vehicle in network.fleet]
    leaving, entering = _add_legs(model, network, horizon)
    model.time = pyo.Var(names, bounds=(0, horizon))
    model.start = pyo.Var(fleet, bounds=(0, horizon))
    model.end = pyo.Var(fleet, bounds=(0, horizon))
    departs = {i: model.time[i] for i in names} | {(k,): model.start[k] for k in fleet}
    arrives = {j: model.time[j] for j in names} | {(k,): model.end[k] for k in fleet}
    departures = {i: t == sum(leg.begins for leg in leaving[i]) for i, t in departs.items()}
    arrivals = {j: t == sum(leg.ends for leg in entering[j]) for j, t in arrives.items()}
    rows(model, "departs", departures)
    rows(model, "arrives", arrivals)
    waits = {j: sum(leg.wait for leg in entering[j]) for j in names}
    model.wait = pyo.Expression(names, initialize=waits)
    _add_order(model, network)
    days = {k: model.end[k] - model.start[k] for k in fleet}
    model.overtime = pyo.Var(fleet, domain=pyo.NonNegativeReals)
    limits = {v.name: v.max_duration for v in network.fleet if math.isfinite(v.max_duration)}
    over = {k: model.overtime[k] >= days[k] - most * model.used[k] for k, most in limits.items()}
    rows(model, "long_day", over)
    return {
        "travel": sum(leg.travel for legs in leaving.values() for leg in legs),
        **_add_rides(model, network, aboard, horizon),
        "duration": sum(days.values()),
        "window_violation": add_windows(model, network, leaving, entering, horizon),
        "duration_violation": sum(model.overtime[k] for k in limits),
    }


def _add_legs(
    model: Any, network: Network, horizon: float
) -> tuple[dict[Any, list[Leg]], dict[Any, list[Leg]]]:
    """The legs from and to each stop's name, and each vehicle's depot as `(name,)`."""
    names, n = network.names, network.requests
    model.begins = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    model.wait_on = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    leaving, entering, within = defaultdict(list), defaultdict(list), {}

    def add(i: int, j: int, driven: Any, vehicle: str = "any", depot: int = 0) -> None:
        checkpoint()
        index = names[i], names[j], vehicle
        begins, wait = model.begins[index], model.wait_on[index]
        ends = begins + network.step(i, j, depot) * driven + wait
        leg = Leg(index, driven, begins, wait, ends, network.minutes(i, j, depot) * driven)
        leaving[(vehicle,) if i == DEPOT else names[i]].append(leg)
        entering[(vehicle,) if j == DEPOT else names[j]].append(leg)
        within[index] = ends <= horizon * driven

    for (i, j), driven in network.driven.items():
        add(i, j, driven)
    for vehicle in network.fleet:
        for i, j in [*((DEPOT, r) for r in range(n)), *((n + r, DEPOT) for r in range(n))]:
            add(i, j, model.drive[names[i], names[j], vehicle.name], vehicle.name, vehicle.depot)
    rows(model, "only_if_driven", within)
    return leaving, entering


def _add_order(model: Any, network: Network) -> None:
    """Times alone cannot rule out a cycle of legs that take no time."""
    if instant := [arc for arc in network.arcs if network.step(*arc) < INSTANT]:
        names, count = network.names, 2 * network.requests
        model.position = pyo.Var(names[:-1], bounds=(1, count))
        at = list(model.position.values())
        order = {
            (names[i], names[j]): at[j] >= at[i] + 1 - count * (1 - network.driven[i, j])
            for i, j in instant
        }
        rows(model, "order", order)


def _add_rides(
    model: Any, network: Network, aboard: list[dict[tuple[int, int], Any]], horizon: float
) -> dict[str, Any]:
    instance, names, n = network.instance, network.names, network.requests
    model.wait_aboard = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    model.overlong = pyo.Var(network.ids, domain=pyo.NonNegativeReals)
    product, rides, limits, excess, waiting = {}, {}, {}, [], []
    for r, (request, legs) in enumerate(zip(instance.requests, aboard, strict=True)):
        id, waits = request.id, []
        for j in checked(j for j in range(2 * n) if j != r):
            on, wait = sum(legs.get((i, j), 0) for i in range(2 * n)), model.wait[names[j]]
            waits.append(share := model.wait_aboard[id, names[j]])
            product[id, names[j], "all"] = share >= wait - horizon * (1 - on)
            product[id, names[j], "no_more"] = share <= wait
            product[id, names[j], "none"] = share <= horizon * on
        span = model.time[names[n + r]] - model.time[names[r]]
        rides[id] = span == sum(network.step(*leg) * on for leg, on in legs.items()) + sum(waits)
        if math.isfinite(limit := instance.ride_limit(request)):
            limits[id] = model.overlong[id] >= span - limit
        excess.append(span - network.step(r, n + r))
        waiting.append(riders(instance, request) * sum(waits))
    rows(model, "waits_aboard", product)
    rows(model, "ride", rides)
    rows(model, "long_ride", limits)
    overlong = sum(model.overlong[id] for id in limits)
    return {"excess_ride": sum(excess), "wait": sum(waiting), "ride_violation": overlong}
