"""Between the model's variables and plans."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from paratransit.instances.two_run.instance import TwoRun
from paratransit.models.formulation import Formulation
from paratransit.models.two_run.graph import DEPOT, Graph
from paratransit.models.two_run.mip import NAME, build, graphs_of
from paratransit.plans.plan import Plan, Route, Stop
from paratransit.plans.two_run.routes import new_plan


def read_plan(instance: TwoRun, model: Any) -> Plan:
    graphs = {graph.run: graph for graph in graphs_of(instance)}
    after = {(run, k, i): j for (run, i, j, k), x in model.drive.items() if (x.value or 0) > 0.5}
    routes = [
        Route(vehicle, tuple(_stops(model, graphs[run], vehicle, after)), run=run)
        for run, vehicle, node in after
        if node == DEPOT
    ]
    return new_plan(instance, routes)


def _stops(model: Any, graph: Graph, vehicle: str, after: dict[Any, str]) -> Iterator[Stop]:
    name, facility, time = DEPOT, None, 0.0
    while (name := after[graph.run, vehicle, name]) != DEPOT:
        node = graph.nodes[name]
        if node.facility is None or node.facility != facility:
            time, facility = model.time[name, vehicle].value or node.earliest, node.facility
        for rider in node.riders:
            if pyo.value(model.serves[rider.id, vehicle]) > 0.5:
                yield Stop(rider.id, "dropoff" if facility else "pickup", time)


def set_start(instance: TwoRun, model: Any, plan: Plan) -> None:
    """Alike vehicles are renamed, the busiest first, as the model has them."""
    graphs, busy = graphs_of(instance), Counter(route.vehicle for route in plan.routes)
    renamed = {
        old.name: new.name
        for kind in instance.kinds
        for old, new in zip(sorted(kind, key=lambda van: -busy[van.name]), kind, strict=True)
    }
    node_of = {
        (rider.id, "dropoff" if node.facility else "pickup"): node.name
        for graph in graphs
        for node in graph.nodes.values()
        for rider in node.riders
    }
    driven, boarded = set(), set()
    for route in plan.routes:
        vehicle = renamed[route.vehicle]
        nodes = dict.fromkeys(node_of[stop.request, stop.kind] for stop in route.stops)
        driven |= {(route.run, i, j, vehicle) for i, j in pairwise([DEPOT, *nodes, DEPOT])}
        boarded |= {(stop.request, vehicle) for stop in route.stops}
    for variables, ones in ((model.drive, driven), (model.boards, boarded)):
        for index, variable in variables.items():
            variable.set_value(int(index in ones))


FORMULATION = Formulation(NAME, build, read_plan, set_start)
