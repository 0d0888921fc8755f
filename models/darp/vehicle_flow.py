"""The routing constraints of models that have a binary for each arc and vehicle (Cordeau 2006)."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from paratransit.instances.arrays.problem_data import ProblemData
from paratransit.instances.routing import Vehicle
from paratransit.models.constraints import rows
from paratransit.models.darp.hard_rules import stop_names
from paratransit.models.stopping import checked

DEPOT = -1

Incident = Mapping[tuple[int, str], list[Any]]
"""Arc variables, by stop and vehicle's name."""


def add_vehicle_flow(model: Any, data: ProblemData, entering: Incident, leaving: Incident) -> None:
    """Each request is served by one vehicle, and each vehicle drives at most one route."""
    names, n = stop_names(data), len(data.requests)
    fleet, ids = [vehicle.name for vehicle in data.fleet], [request.id for request in data.requests]
    pairs = [(r, k) for r in range(n) for k in fleet]
    serves = {(ids[r], k): sum(leaving[r, k]) for r, k in checked(pairs)}
    model.serves = pyo.Expression(ids, fleet, initialize=serves)
    model.used = pyo.Expression(fleet, initialize={k: sum(leaving[DEPOT, k]) for k in fleet})
    model.vehicles_used = pyo.Expression(expr=sum(model.used.values()))
    rows(model, "served_once", {id: sum(serves[id, k] for k in fleet) == 1 for id in checked(ids)})
    paired = {(ids[r], k): serves[ids[r], k] == sum(leaving[n + r, k]) for r, k in checked(pairs)}
    rows(model, "same_vehicle", paired)
    rows(model, "one_route", {k: model.used[k] <= 1 for k in fleet})
    visits = checked((i, k) for i in range(2 * n) for k in fleet)
    flow = {(names[i], k): sum(entering[i, k]) == sum(leaving[i, k]) for i, k in visits}
    rows(model, "flow", flow)


def add_symmetry(model: Any, data: ProblemData) -> None:
    """Identical vehicles are in the order of their lowest request."""
    ids, serves = [request.id for request in data.requests], model.serves
    symmetry = {
        (id, later.name): serves[id, later.name] <= sum(serves[o, earlier.name] for o in ids[:r])
        for kind in data.kinds
        for earlier, later in pairwise(kind[: len(ids)])
        for r, id in checked(enumerate(ids))
    }
    rows(model, "symmetry", symmetry)


def add_layouts(model: Any, fleet: list[Vehicle]) -> None:
    """Each vehicle has one of its seat layouts for the day."""
    choices = [(vehicle.name, k) for vehicle in fleet for k in range(len(vehicle.layouts))]
    model.layout = pyo.Var(choices, domain=pyo.Binary)
    chosen = {v.name: sum(model.layout[v.name, k] for k in range(len(v.layouts))) for v in fleet}
    rows(model, "one_layout", {name: count == 1 for name, count in chosen.items()})


def capacity_for(model: Any, request: str, vehicle: Vehicle, space: int, most: int) -> Any:
    """The vehicle's places of one kind if it serves the request, and else at least `most`."""
    places = [layout[space] for layout in vehicle.layouts]
    in_layout = sum(count * model.layout[vehicle.name, k] for k, count in enumerate(places))
    return in_layout + (most - min(places)) * (1 - model.serves[request, vehicle.name])
