"""`mip`: the model of Jørgensen, Larsen & Bergvinsdottir (2007), made linear.

`drive[i, j, k]` is 1 when vehicle k goes from stop i straight to stop j. Either may be `depot`.
`carry[r, i, j]` is 1 when request r is aboard on that leg. It stands for the paper's load.
"""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.routing import Instance
from paratransit.instances.weights import weights
from paratransit.models.constraints import rows
from paratransit.models.darp.hard_rules import stop_names
from paratransit.models.darp.three_index import set_start
from paratransit.models.darp.vehicle_flow import (
    DEPOT,
    add_layouts,
    add_symmetry,
    add_vehicle_flow,
    capacity_for,
)
from paratransit.models.formulation import Formulation
from paratransit.models.size_limits import refuse_past, refuse_unfit
from paratransit.models.soft.network import Network
from paratransit.models.soft.times import add_times
from paratransit.models.solver import interface
from paratransit.models.stopping import checkpoint
from paratransit.plans.plan import Plan
from paratransit.plans.sequences import to_plan

NAME = "mip"
MAX_VARIABLES = 300_000


def prepare(instance: Instance) -> None:
    refuse_unfit(instance, NAME)
    n = len(instance.requests)
    refuse_past(NAME, 4 * n * n * (n + len(pack(instance).fleet)), MAX_VARIABLES)
    interface.require(instance.settings.solver.name)


def build(instance: Instance) -> Any:
    model, network = pyo.ConcreteModel(NAME), Network(pack(instance))
    _add_routes(model, network)
    aboard = _add_riders(model, network)
    minutes = add_times(model, network, aboard)
    model.minutes = pyo.Expression(list(minutes), initialize=minutes)
    priced = sum(w * model.minutes[name] for name, w in weights(instance)._asdict().items())
    fixed = sum(vehicle.fixed_cost * model.used[vehicle.name] for vehicle in network.fleet)
    model.cost = pyo.Objective(expr=priced + fixed)  # (1)
    return model


def _add_routes(model: Any, network: Network) -> None:
    """Constraints (2) to (6). A vehicle that is not used stays at its depot, and costs nothing."""
    names, n = network.names, network.requests
    fleet = [vehicle.name for vehicle in network.fleet]
    arcs = [*network.arcs, *((DEPOT, r) for r in range(n)), *((n + r, DEPOT) for r in range(n))]
    model.drive = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
    entering, leaving = defaultdict(list), defaultdict(list)
    for k in fleet:
        for i, j in arcs:
            checkpoint()
            leaving[i, k].append(model.drive[names[i], names[j], k])
            entering[j, k].append(model.drive[names[i], names[j], k])
    for i, j in network.arcs:
        network.driven[i, j] = sum(model.drive[names[i], names[j], k] for k in fleet)
    add_vehicle_flow(model, network.instance, entering, leaving)
    sets_out = {(id, k): serves <= model.used[k] for (id, k), serves in model.serves.items()}
    rows(model, "sets_out", sets_out)
    add_symmetry(model, network.instance)


def _add_riders(model: Any, network: Network) -> list[dict[tuple[int, int], Any]]:
    """Each request flows along driven legs from pickup to drop-off, which implies (8) and (9)."""
    names, n, driven = network.names, network.requests, network.driven
    model.carry = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
    aboard, only_driven, stays = [], {}, dict[Any, Any]()
    for r, id in enumerate(network.ids):
        legs, balance = {}, defaultdict[int, Any](int)
        for i, j in network.arcs:
            checkpoint()
            if i == r or j == n + r:
                legs[i, j] = driven[i, j]
            elif i != n + r and j != r:
                legs[i, j] = model.carry[id, names[i], names[j]]
                only_driven[id, names[i], names[j]] = legs[i, j] <= driven[i, j]
            balance[i] += legs.get((i, j), 0)
            balance[j] -= legs.get((i, j), 0)
        stays |= {(id, names[i]): net == int(i == r) for i, net in balance.items() if i != n + r}
        aboard.append(legs)
    rows(model, "only_driven", only_driven)
    rows(model, "stays_aboard", stays)
    _add_capacity(model, network, aboard)
    return aboard


def _add_capacity(model: Any, network: Network, aboard: list[dict[tuple[int, int], Any]]) -> None:
    """Constraint (10), in the layout that each vehicle has for the day."""
    instance, names, fleet = network.instance, network.names, network.fleet
    add_layouts(model, fleet)
    fits = {}
    for s, space in enumerate(instance.spaces):
        needs = [request.load[s] for request in instance.requests]
        most = max((layout[s] for vehicle in fleet for layout in vehicle.layouts), default=0)
        for r, id in enumerate(network.ids):
            if not needs[r]:
                continue
            legs = [(r, j) for j in range(len(names) - 1) if j != r]
            load = sum(
                q * on.get(leg, 0) for q, on in zip(needs, aboard, strict=True) for leg in legs
            )
            for vehicle in fleet:
                checkpoint()
                fits[id, vehicle.name, space] = load <= capacity_for(model, id, vehicle, s, most)
    rows(model, "capacity", fits)


def read_plan(instance: Instance, model: Any) -> Plan:
    numbers = {name: number for number, name in enumerate(stop_names(instance))}
    after = {(i, k): j for (i, j, k), drive in model.drive.items() if drive.value > 0.5}
    sequences, times = {}, {}
    for k in (k for i, k in after if i == "depot"):
        route = [after["depot", k]]
        while after.get((route[-1], k), "depot") != "depot" and len(route) <= len(numbers):
            route.append(after[route[-1], k])
        sequences[k] = [numbers[stop] for stop in route]
        moments = [model.start[k], *(model.time[stop] for stop in route), model.end[k]]
        times[k] = [max(moment.value, 0.0) for moment in moments]
    return to_plan(instance, sequences, times)


FORMULATION = Formulation(NAME, build, read_plan, set_start, keep_times=False)
run = FORMULATION.run
