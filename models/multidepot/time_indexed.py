"""Kim & Haghani's (2011) model of the multi-depot problem. Numbers in brackets are the paper's.

`drives[k, i, j, t]` is 1 if vehicle k leaves i for j at t times the travel's interval. A leg's
arrival, wait and delay follow from t, so they are priced on the variable, and legs that break (4),
(15) or (16) are never made. When service ends between two times of the grid, the vehicle leaves at
the next. A real vehicle leaves at once, so neither problem is a relaxation of the other.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import pyomo.environ as pyo

from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.routing import Instance
from paratransit.instances.settings.tariff import tariff
from paratransit.models.multidepot.time_grid import DEPOT, Grid, Move, build_grid
from paratransit.models.stopping import checked, checkpoint


class _Flows(NamedTuple):
    """The model's variables with their moves, by what the rows sum over."""

    out_of: dict[Any, list[tuple[Any, Move]]]
    into: dict[Any, list[tuple[Any, Move]]]


def build(instance: Instance) -> Any:
    grid, n = build_grid(instance), len(instance.requests)
    model = pyo.ConcreteModel("time-indexed")
    model.VEHICLES = pyo.Set(initialize=range(len(grid.vehicles)))
    model.REQUESTS = pyo.Set(initialize=range(n))
    model.STOPS = pyo.Set(initialize=range(2 * n))
    keys = [(k, *move[:3]) for k, moves in enumerate(grid.moves) for move in moves]
    model.MOVES = pyo.Set(initialize=keys, dimen=4)
    model.drives = pyo.Var(model.MOVES, domain=pyo.Binary)
    model.excess_ride = pyo.Var(model.REQUESTS, domain=pyo.NonNegativeReals)
    # A row that no move enters still needs a variable, or it could not be written down.
    model.nothing = pyo.Var(bounds=(0, 0))
    flows = _Flows(defaultdict(list), defaultdict(list))
    for k, moves in enumerate(grid.moves):
        for move in checked(moves):
            entry = model.drives[(k, *move[:3])], move
            for key in (move.origin, (k, move.origin), (k, move.origin, move.slot)):
                flows.out_of[key].append(entry)
            for key in (move.to, (k, move.to), (k, move.to, move.next_slot)):
                flows.into[key].append(entry)
    for add_rows in (_routing, _rides, _loads, _order, _cost):
        checkpoint()
        add_rows(model, instance, grid, flows)
    return model


def read_sequences(instance: Instance, model: Any) -> dict[str, list[int]]:
    """Each vehicle's stops, by its name."""
    following = {(k, i): j for (k, i, j, _), x in model.drives.items() if (x.value or 0) > 0.5}
    sequences: dict[str, list[int]] = {}
    for k, name in enumerate(model._names):
        stop = following.get((k, DEPOT), DEPOT)
        while stop != DEPOT:
            sequences.setdefault(name, []).append(stop)
            stop = following[k, stop]
    return sequences


def forbid(model: Any, name: str, stops: list[int]) -> None:
    """Rule out a route, at any times, for that vehicle and those like it."""
    arcs = set(pairwise([DEPOT, *stops, DEPOT]))
    kind = model._kinds[model._names.index(name)]
    used = defaultdict(list)
    for (k, i, j, _), x in model.drives.items():
        if (i, j) in arcs and model._kinds[k] == kind:
            used[k].append(x)
    for variables in used.values():
        model.forbidden.add(pyo.quicksum(variables) <= len(arcs) - 1)


def _sum(model: Any, entries: Iterable[tuple[Any, Move]], field: str | None = None) -> Any:
    terms = [x if field is None else getattr(move, field) * x for x, move in entries]
    return pyo.quicksum(terms) if terms else 1 * model.nothing


def _routing(model: Any, instance: Instance, grid: Grid, flows: _Flows) -> None:
    n, out_of, into = len(instance.requests), flows.out_of, flows.into
    model._names, model._kinds = [vehicle.name for vehicle in grid.vehicles], grid.kinds
    model.used = pyo.Expression(model.VEHICLES, rule=lambda m, k: _sum(m, out_of[k, DEPOT]))
    model.leaves_once = pyo.Constraint(model.VEHICLES, rule=lambda m, k: m.used[k] <= 1)  # (2, 3)
    model.served_once = pyo.Constraint(  # (8)
        model.REQUESTS, rule=lambda m, r: _sum(m, out_of[r]) == 1
    )
    model.same_vehicle = pyo.Constraint(  # (9)
        model.VEHICLES,
        model.REQUESTS,
        rule=lambda m, k, r: _sum(m, out_of[k, r]) == _sum(m, into[k, n + r]),
    )
    moments = {key for key in (*out_of, *into) if isinstance(key, tuple) and len(key) == 3}
    model.MOMENTS = pyo.Set(initialize=sorted(key for key in moments if key[1] != DEPOT), dimen=3)
    model.continuity = pyo.Constraint(  # (11, 12)
        model.MOMENTS, rule=lambda m, *key: _sum(m, into[key]) == _sum(m, out_of[key])
    )

    def duration(m: Any, k: int) -> Any:
        if math.isinf(limit := grid.vehicles[k].max_duration):
            return pyo.Constraint.Skip
        lasts = _sum(m, into[k, DEPOT], "arrives") - _sum(m, out_of[k, DEPOT], "leaves")
        return lasts <= limit * m.used[k]

    model.duration = pyo.Constraint(model.VEHICLES, rule=duration)  # (13)
    model.symmetry, model.forbidden = pyo.ConstraintList(), pyo.ConstraintList()
    for k in (k for k in model.VEHICLES if k and grid.kinds[k] == grid.kinds[k - 1]):
        for r in model.REQUESTS:
            checkpoint()
            lower = (entry for other in range(r) for entry in out_of[k - 1, other])
            if out_of[k, r]:
                model.symmetry.add(_sum(model, out_of[k, r]) <= _sum(model, lower))


def _rides(model: Any, instance: Instance, grid: Grid, flows: _Flows) -> None:
    n = len(instance.requests)
    model.ride = pyo.Expression(
        model.REQUESTS,
        rule=lambda m, r: (
            _sum(m, flows.into[n + r], "arrives") - _sum(m, flows.out_of[r], "leaves")
        ),
    )
    model.direct = pyo.Expression(
        model.REQUESTS, rule=lambda m, r: _sum(m, flows.out_of[r], "direct")
    )

    def ride_limit(m: Any, r: int) -> Any:
        constant, factor = instance.ride_terms(instance.requests[r])
        if math.isinf(constant):
            return pyo.Constraint.Skip
        return m.ride[r] <= constant + factor * m.direct[r]

    model.precedence = pyo.Constraint(model.REQUESTS, rule=lambda m, r: m.ride[r] >= 0)  # (10)
    model.ride_limit = pyo.Constraint(model.REQUESTS, rule=ride_limit)  # (14)
    model.rides_longer = pyo.Constraint(
        model.REQUESTS, rule=lambda m, r: m.excess_ride[r] >= m.ride[r] - m.direct[r]
    )


def _legs(model: Any, flows: _Flows) -> Iterator[tuple[int, int, Any]]:
    """Two stops, and whether any vehicle drives from the first to the second."""
    for i in model.STOPS:
        checkpoint()
        by_end = defaultdict(list)
        for entry in flows.out_of[i]:
            by_end[entry[1].to].append(entry)
        yield from ((i, j, _sum(model, to_j)) for j, to_j in by_end.items() if j != DEPOT)


def _loads(model: Any, instance: Instance, grid: Grid, flows: _Flows) -> None:
    """The last space counts the requests aboard."""
    n, spaces = len(instance.requests), len(instance.spaces)
    change = [
        [*load, 1 if i < n else -1] for i, load in enumerate(pack(instance).stops.load.tolist())
    ]
    most = [sum(load[s] for load in change[:n]) for s in range(spaces + 1)]
    model.SPACES = pyo.RangeSet(0, spaces)
    model.load_after = pyo.Var(
        model.STOPS,
        model.SPACES,
        bounds=lambda _, i, s: (max(change[i][s], 0), most[s] + min(change[i][s], 0)),
    )
    layouts = [(k, c) for k, v in enumerate(grid.vehicles) for c in range(len(v.layouts))]
    model.layout = pyo.Var(layouts, domain=pyo.Binary)
    model.one_layout, model.capacity = pyo.ConstraintList(), pyo.ConstraintList()
    model.loading, model.no_wait_aboard = pyo.ConstraintList(), pyo.ConstraintList()
    load = model.load_after
    for k, vehicle in enumerate(grid.vehicles):
        chosen = [(model.layout[k, c], layout) for c, layout in enumerate(vehicle.layouts)]
        model.one_layout.add(sum(x for x, _ in chosen) == 1)
        for r, s in ((r, s) for r in range(n) for s in range(spaces) if flows.out_of[k, r]):
            room = sum(layout[s] * x for x, layout in chosen)
            elsewhere = 1 - _sum(model, flows.out_of[k, r])
            model.capacity.add(load[r, s] <= room + most[s] * elsewhere)  # (5)
    for i, j, driven in _legs(model, flows):
        for s in model.SPACES:  # (6, 7)
            model.loading.add(load[j, s] >= load[i, s] + change[j][s] - most[s] * (1 - driven))
    for i in range(n, 2 * n):
        if waits := [entry for entry in flows.out_of[i] if entry[1].waits]:  # (17, 18)
            model.no_wait_aboard.add(load[i, spaces] <= n * (1 - _sum(model, waits)))


def _order(model: Any, instance: Instance, grid: Grid, flows: _Flows) -> None:
    """Where a leg and a service take no time, times alone do not order the stops."""
    if all(move.next_slot > move.slot for i in model.STOPS for _, move in flows.out_of[i]):
        return
    n = len(instance.requests)
    model.position = pyo.Var(model.STOPS, bounds=(1, 2 * n))
    model.in_order = pyo.ConstraintList()
    for i, j, driven in _legs(model, flows):
        model.in_order.add(model.position[j] >= model.position[i] + 1 - 2 * n * (1 - driven))
    for r in model.REQUESTS:
        model.in_order.add(model.position[n + r] >= model.position[r] + 1)


def _cost(model: Any, instance: Instance, grid: Grid, flows: _Flows) -> None:
    fixed = sum(v.fixed_cost * model.used[k] for k, v in enumerate(grid.vehicles))
    moves = (entry for i in (DEPOT, *model.STOPS) for entry in flows.out_of[i])
    excess = tariff(instance.settings).excess_ride * pyo.quicksum(model.excess_ride.values())
    model.cost = pyo.Objective(expr=fixed + _sum(model, moves, "cost") + excess)  # (1)
