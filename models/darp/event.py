"""The event-based model of Gaul, Klamroth & Stiglmayr (arXiv 2103.01817), with one time a stop.

`move[fleet, u, v]` is a flow through the events of one kind of vehicle in one layout. It sums to
`drive[i, j]` on the arcs between stops, to `opens[stop, kind]` and to `closes[stop, kind]`. A kind
goes by the name of its first vehicle.
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from paratransit.instances.arrays.problem_data import derived, pack
from paratransit.instances.arrays.pruning import Pruned
from paratransit.instances.routing import Instance
from paratransit.models.constraints import rows
from paratransit.models.darp import hard_rules
from paratransit.models.darp.event_graph import NAME, Event, Graph, list_events, riders
from paratransit.models.darp.hard_rules import DepotLeg, stop_names
from paratransit.models.darp.subtours import forbid_subtours
from paratransit.models.formulation import Formulation
from paratransit.models.size_limits import refuse_unfit
from paratransit.models.solver import interface
from paratransit.models.stopping import checked, checkpoint
from paratransit.plans.plan import Plan
from paratransit.plans.sequences import to_sequences

_OPTIONS = {"presolve_rule_off": 1 << 15, "mip_lp_solver": "ipm"}
"""Probing (rule 15) takes longest of all on a large flow model, and removes next to nothing."""

_listed = derived(list_events)


def prepare(instance: Instance) -> None:
    """Listing the events can take seconds, so `run` does it, and refuses if they are too many."""
    refuse_unfit(instance, NAME)
    interface.require(instance.settings.solver.name)


def build(instance: Instance) -> Any:
    return build_from(instance, *_listed(instance))


def build_from(instance: Instance, pruned: Pruned, graphs: list[Graph]) -> Any:
    names, ids = stop_names(instance), [request.id for request in instance.requests]
    model = pyo.ConcreteModel(NAME)
    model.move = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
    flows = _Flows(instance, pruned, model)
    for graph in graphs:
        flows.add(graph)
    rows(model, "flow", flows.balance)
    arcs = {(names[i], names[j]): moves for (i, j), moves in flows.along.items()}
    driven = dict(zip(flows.along, _add_sums(model, "drive", arcs), strict=True))
    out: list[DepotLeg] = []
    home: list[DepotLeg] = []
    vehicles = {kind[0].name: kind[0] for kind in pruned.kinds}
    for name, ends, legs, leg in (
        ("opens", flows.opening, out, hard_rules.out_leg),
        ("closes", flows.closing, home, hard_rules.home_leg),
    ):
        sums = _add_sums(model, name, {(names[i], k): moves for (i, k), moves in ends.items()})
        legs += [leg(instance, vehicles[k], i, x) for (i, k), x in zip(ends, sums, strict=True)]
    serves = {(ids[r], k): sum(flows.boarding[r, k]) for r in range(len(ids)) for k in vehicles}
    model.serves = pyo.Expression(ids, list(vehicles), initialize=serves)
    model.vehicles_used = pyo.Expression(expr=sum(leg.driven for leg in out))
    distance, place = instance.travel.distance, pruned.stops.place.tolist()
    model.cost = pyo.Objective(
        expr=sum(distance(place[i], place[j]) * x for (i, j), x in checked(driven.items()))
        + sum((v.fixed_cost + distance(v.depot, place[i])) * x for i, v, _, x in out)
        + sum(distance(place[i], v.depot) * x for i, v, _, x in home)
    )
    rows(model, "served_once", {id: sum(serves[id, k] for k in vehicles) == 1 for id in ids})
    fleet = {
        kind[0].name: sum(leg.driven for leg in out if leg.vehicle is kind[0]) <= len(kind)
        for kind in pruned.kinds
    }
    rows(model, "fleet", fleet)
    hard_rules.add_times(model, instance, pruned, driven, out, home)
    forbid_subtours(model, instance, driven, out)
    time = list(model.time.values())
    opens, closes = pruned.stops.earliest.tolist(), pruned.stops.latest.tolist()
    after = {names[i]: time[i] >= opens[i] + sum(t) for i, t in flows.waits.items()}
    until = {names[i]: time[i] <= closes[i] - sum(t) for i, t in flows.advances.items()}
    rows(model, "event_opens", after)
    rows(model, "event_closes", until)
    if limited := hard_rules.may_overrun(pruned, out, home):
        _add_durations(model, names, pruned, driven, out, [x for x in home if x[1].name in limited])
    return model


class _Flows:
    """Creates the moves, and sorts them by what they are summed for."""

    def __init__(self, instance: Instance, pruned: Pruned, model: Any) -> None:
        self.instance, self.pruned, self.model = instance, pruned, model
        self.balance: dict[tuple[str, str], Any] = {}
        self.along: dict[tuple[int, int], list[Any]] = defaultdict(list)
        self.opening: dict[tuple[int, str], list[Any]] = defaultdict(list)
        self.closing: dict[tuple[int, str], list[Any]] = defaultdict(list)
        self.boarding: dict[tuple[int, str], list[Any]] = defaultdict(list)
        self.waits: dict[int, list[Any]] = defaultdict(list)
        """By stop, how long after its window opens each move can first get there."""
        self.advances: dict[int, list[Any]] = defaultdict(list)
        """By stop, how long before its window closes each move has to leave."""

    def add(self, graph: Graph) -> None:
        kind, move, n = graph.kind[0].name, self.model.move, len(self.instance.requests)
        fleet = f"{kind} layout {graph.layout}" if len(graph.kind[0].layouts) > 1 else kind
        names = _event_names(self.instance, graph)
        opens, closes = self.pruned.stops.earliest.tolist(), self.pruned.stops.latest.tolist()
        arcs = list({(u.stop, v.stop) for u, v in graph.moves})
        legs = hard_rules.leg_minutes(self.instance, self.pruned, arcs)
        entering, leaving = defaultdict(list), defaultdict(list)
        for u, v in graph.moves:
            checkpoint()
            x, leg = move[fleet, names[u], names[v]], legs[u.stop, v.stop]
            leaving[u].append(x)
            entering[v].append(x)
            self.along[u.stop, v.stop].append(x)
            if (wait := graph.earliest[u] + leg - opens[v.stop]) > hard_rules.INSTANT:
                self.waits[v.stop].append(wait * x)
            leaves_by = min(graph.latest[u], graph.latest[v] - leg)
            if (advance := closes[u.stop] - leaves_by) > hard_rules.INSTANT:
                self.advances[u.stop].append(advance * x)
        for v in graph.firsts:
            entering[v].append(x := move[fleet, "depot", names[v]])
            self.opening[v.stop, kind].append(x)
        for u in graph.lasts:
            leaving[u].append(x := move[fleet, names[u], "depot"])
            self.closing[u.stop, kind].append(x)
        for event, name in names.items():
            checkpoint()
            self.balance[fleet, name] = sum(entering[event]) == sum(leaving[event])
            if event.stop < n:
                self.boarding[event.stop, kind] += leaving[event]


def _event_names(instance: Instance, graph: Graph) -> dict[Event, str]:
    stops, n = stop_names(instance), len(instance.requests)
    names: dict[str, Event] = {}
    for event in checked(graph.latest):
        others = [instance.requests[r].id for r in riders(event.aboard) if r != event.stop % n]
        name = " ".join([stops[event.stop], *(["with", *others] if others else [])])
        while name in names:  # ids may hold spaces
            name += "'"
        names[name] = event
    return {event: name for name, event in names.items()}


def _add_sums(model: Any, name: str, moves: dict[tuple[str, str], list[Any]]) -> list[Any]:
    """Add a binary for each index, equal to the sum of its moves."""
    sums = pyo.Var(list(moves), domain=pyo.Binary)
    model.add_component(name, sums)
    definitions = {index: sums[index] == sum(x) for index, x in checked(moves.items())}
    rows(model, f"{name}_by_moves", definitions)
    return list(sums.values())


def _add_durations(
    model: Any,
    names: list[str],
    pruned: Pruned,
    driven: dict[tuple[int, int], Any],
    out: list[DepotLeg],
    home: list[DepotLeg],
) -> None:
    """Route durations. Vehicles have no index, so each stop passes on its route's start time.

    Only starts from `soon` to `late` matter: a later one is in time for any end.
    """
    earliest, latest = pruned.stops.earliest.tolist(), pruned.stops.latest.tolist()
    soon = min(max(earliest[i] - minutes, v.earliest) for i, v, minutes, _ in out)
    late = max(min(latest[i] + minutes, v.latest) - v.max_duration for i, v, minutes, _ in home)
    model.began = pyo.Var(names, bounds=(soon, late))
    began, time = list(model.began.values()), list(model.time.values())
    leaves, passed, returns = {}, {}, {}
    for i, vehicle, minutes, x in checked(out):
        if (big_m := late - earliest[i] + minutes) > 0:
            leaves[names[i], vehicle.name] = began[i] + minutes <= time[i] + big_m * (1 - x)
    for (i, j), x in driven.items():
        checkpoint()
        passed[names[i], names[j]] = began[j] <= began[i] + (late - soon) * (1 - x)
    for i, vehicle, minutes, x in checked(home):
        if (big_m := latest[i] + minutes - soon - vehicle.max_duration) > 0:
            day = time[i] + minutes - began[i]
            returns[names[i], vehicle.name] = day <= vehicle.max_duration + big_m * (1 - x)
    rows(model, "leaves_in_time", leaves)
    rows(model, "same_start", passed)
    rows(model, "duration", returns)


def read_plan(instance: Instance, model: Any) -> Plan:
    free = {kind[0].name: iter(kind) for kind in pack(instance).kinds}
    firsts = {next(free[k]).name: i for (i, k), x in model.opens.items() if x.value > 0.5}
    after = {i: j for (i, j), x in model.drive.items() if x.value > 0.5}
    return hard_rules.timed_plan(instance, model, firsts, after)


def set_start(instance: Instance, model: Any, plan: Plan) -> None:
    names = stop_names(instance)
    kinds = {vehicle.name: kind[0].name for kind in pack(instance).kinds for vehicle in kind}
    routes = to_sequences(instance, plan).items()
    opens = {(names[route[0]], kinds[name]) for name, route in routes if route}
    arcs = {(names[i], names[j]) for _, route in routes for i, j in pairwise(route)}
    for variables, chosen in ((model.opens, opens), (model.drive, arcs)):
        for index, x in variables.items():
            if not x.fixed:
                x.value = int(index in chosen)


FORMULATION = Formulation(
    NAME, build, read_plan, set_start, keep_times=False, options=_OPTIONS, check_size=_listed
)
run = FORMULATION.run
