"""The three-index model of Cordeau (2006), with one time and one load for each stop.

`drive[i, j, k]` is 1 when vehicle k goes from stop i straight to stop j. Either may be `depot`.
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.arrays.pruning import Pruned
from paratransit.instances.rounding import ALLOWANCE
from paratransit.instances.routing import Instance, Vehicle
from paratransit.models.constraints import rows
from paratransit.models.darp import hard_rules
from paratransit.models.darp.hard_rules import DepotLeg, stop_names
from paratransit.models.darp.subtours import forbid_subtours
from paratransit.models.darp.vehicle_flow import (
    DEPOT,
    add_layouts,
    add_symmetry,
    add_vehicle_flow,
    capacity_for,
)
from paratransit.models.formulation import Formulation
from paratransit.models.size_limits import refuse_past, refuse_unfit
from paratransit.models.solver import interface
from paratransit.models.stopping import checked, checkpoint
from paratransit.plans.plan import Plan
from paratransit.plans.sequences import to_sequences

NAME = "three-index"
MAX_VARIABLES = 300_000

Arcs = dict[Vehicle, tuple[tuple[int, ...], ...]]


def prepare(instance: Instance) -> None:
    refuse_unfit(instance, NAME)
    pruned, n = pack(instance).pruned, len(instance.requests)
    size = sum(len(kind[:n]) * _usable(pruned, k).sum() for k, kind in enumerate(pruned.kinds))
    refuse_past(NAME, size, MAX_VARIABLES, instead="event if windows are narrow, or else ")
    interface.require(instance.settings.solver.name)


def build(instance: Instance) -> Any:
    instance = pack(instance)
    pruned = instance.pruned
    names, arcs = [*stop_names(instance), "depot"], _arcs(pruned)
    model = pyo.ConcreteModel(NAME)
    model.drive = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
    entering, leaving, along = defaultdict(list), defaultdict(list), defaultdict(list)
    out, home, costs = [], [], []
    for vehicle in arcs:
        place = [*pruned.stops.place.tolist(), vehicle.depot]
        for i, j in arcs[vehicle]:
            checkpoint()
            drive = model.drive[names[i], names[j], vehicle.name]
            leaving[i, vehicle.name].append(drive)
            entering[j, vehicle.name].append(drive)
            cost = instance.travel.distance(place[i], place[j])
            costs.append((cost + vehicle.fixed_cost * (i == DEPOT)) * drive)
            if i == DEPOT:
                out.append(hard_rules.out_leg(instance, vehicle, j, drive))
            elif j == DEPOT:
                home.append(hard_rules.home_leg(instance, vehicle, i, drive))
            else:
                along[i, j].append(drive)
    model.cost = pyo.Objective(expr=sum(checked(costs)))
    add_vehicle_flow(model, instance, entering, leaving)
    driven = {arc: sum(drives) for arc, drives in checked(along.items())}
    hard_rules.add_times(model, instance, pruned, driven, out, home)
    _add_durations(model, names, pruned, out, home)
    _add_loads(model, instance, pruned, driven, list(arcs))
    forbid_subtours(model, instance, driven, out)
    add_symmetry(model, instance)
    return model


def _usable(pruned: Pruned, kind: int) -> Any:
    """Whether that kind of vehicle may drive each arc, by stop and stop, with the depot last."""
    served, n = np.tile(pruned.serves[kind], 2), len(pruned.shares)
    usable = np.pad(pruned.arcs & served & served[:, None], (0, 1))
    usable[DEPOT, :n], usable[n:DEPOT, DEPOT] = pruned.first[kind], pruned.last[kind]
    return usable


def _arcs(pruned: Pruned) -> Arcs:
    """Each vehicle's arcs. No plan needs more vehicles of a kind than there are requests."""
    arcs: Arcs = {}
    n = len(pruned.shares)
    for k, kind in enumerate(pruned.kinds):
        pairs = np.argwhere(_usable(pruned, k))
        pairs[pairs == 2 * n] = DEPOT
        arcs |= dict.fromkeys(kind[:n], tuple(map(tuple, pairs.tolist())))
    return arcs


def _add_durations(
    model: Any, names: list[str], pruned: Pruned, out: list[DepotLeg], home: list[DepotLeg]
) -> None:
    limited = hard_rules.may_overrun(pruned, out, home)
    earliest, latest = pruned.stops.earliest.tolist(), pruned.stops.latest.tolist()
    out, home = ([leg for leg in legs if leg.vehicle.name in limited] for legs in (out, home))
    soonest = min((earliest[leg.stop] - leg.minutes for leg in out), default=0.0)
    last = max((latest[leg.stop] - leg.minutes for leg in out), default=0.0) + ALLOWANCE
    model.start = pyo.Var(sorted(limited), bounds=(soonest, last))
    leaves, returns = {}, {}
    for i, vehicle, minutes, driven in checked(out):
        big_m = (last - earliest[i] + minutes) * (1 - driven)
        start, time = model.start[vehicle.name], model.time[names[i]]
        leaves[names[i], vehicle.name] = start + minutes <= time + big_m
    for i, vehicle, minutes, driven in checked(home):
        big_m = max(latest[i] + minutes - soonest - vehicle.max_duration, 0.0) * (1 - driven)
        day = model.time[names[i]] + minutes - model.start[vehicle.name]
        returns[names[i], vehicle.name] = day <= vehicle.max_duration + big_m
    rows(model, "leaves_in_time", leaves)
    rows(model, "duration", returns)


def _add_loads(
    model: Any,
    instance: Instance,
    pruned: Pruned,
    driven: dict[tuple[int, int], Any],
    fleet: list[Vehicle],
) -> None:
    """`load` is at least what is aboard on leaving a stop."""
    names, changes = stop_names(instance), pruned.stops.load.T.tolist()
    add_layouts(model, fleet)
    model.load_after = pyo.Var(names, instance.spaces)
    carried, fits = {}, {}
    for s, (space, change) in enumerate(zip(instance.spaces, changes, strict=True)):
        most = max([0, *change, *(layout[s] for vehicle in fleet for layout in vehicle.layouts)])
        load = [model.load_after[name, space] for name in names]
        for aboard, step in zip(load, change, strict=True):
            aboard.bounds = max(step, 0), most + min(step, 0)
        for (i, j), used in driven.items() if any(change) else ():
            checkpoint()
            big_m = (load[i].ub + change[j] - load[j].lb) * (1 - used)
            carried[names[i], names[j], space] = load[j] >= load[i] + change[j] - big_m
        for vehicle in (v for v in fleet if min(layout[s] for layout in v.layouts) < most):
            for r, request in checked(enumerate(instance.requests)):
                if change[r]:
                    capacity = capacity_for(model, request.id, vehicle, s, most)
                    fits[request.id, vehicle.name, space] = load[r] <= capacity
    rows(model, "carried", carried)
    rows(model, "capacity", fits)


def read_plan(instance: Instance, model: Any) -> Plan:
    driven = [index for index, drive in model.drive.items() if drive.value > 0.5]
    firsts = {vehicle: j for i, j, vehicle in driven if i == "depot"}
    after = {i: j for i, j, _ in driven if "depot" not in (i, j)}
    return hard_rules.timed_plan(instance, model, firsts, after)


def set_start(instance: Instance, model: Any, plan: Plan) -> None:
    names, sequences = [*stop_names(instance), "depot"], to_sequences(instance, plan)
    driven = set()
    for kind in pack(instance).kinds:
        routes = sorted(filter(None, (sequences.get(vehicle.name) for vehicle in kind)), key=min)
        for vehicle, route in zip(kind, routes, strict=False):
            legs = pairwise([DEPOT, *route, DEPOT])
            driven |= {(names[i], names[j], vehicle.name) for i, j in legs}
    for index, drive in checked(model.drive.items()):
        if not drive.fixed:
            drive.value = int(index in driven)


FORMULATION = Formulation(NAME, build, read_plan, set_start, keep_times=False)
run = FORMULATION.run
