"""One stage's routes assigned to vehicles: (1)–(6) and (1')–(6') of Cremers et al. (2008).

Either form gives a block `own[route, kind]`, which is 1 where that kind of vehicle drives it.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from paratransit.instances.day_ahead.instance import CAR, VAN
from paratransit.models.constraints import rows
from paratransit.models.stopping import checked


class Candidate(NamedTuple):
    """A route that an own vehicle might drive, in the periods `first` to `last`."""

    units: tuple[int, ...]
    distance: float
    first: int
    last: int
    kinds: tuple[int, ...]


class Stage(NamedTuple):
    """A unit goes whole, by taxi or in one of the routes. In the paper each route is one unit."""

    fares: Sequence[float]
    """By unit, at today's price."""
    routes: Sequence[Candidate]


Form = Callable[[Any, Sequence[Candidate], NDArray[np.int32]], None]


def by_vehicle(block: Any, routes: Sequence[Candidate], available: NDArray[np.int32]) -> None:
    """As printed, with a variable for each route, vehicle and period."""
    begin = min((route.first for route in routes), default=0)
    periods = range(begin, max((route.last + 1 for route in routes), default=0))
    fleet = [(kind, k) for kind in (CAR, VAN) for k in range(available[kind].max())]
    block.ROUTES = pyo.Set(initialize=range(len(routes)))
    block.PERIODS = pyo.Set(initialize=periods)
    block.VEHICLES = pyo.Set(initialize=range(len(fleet)))
    of_kind = [[j for j in block.VEHICLES if fleet[j][0] == kind] for kind in (CAR, VAN)]
    block.drives = pyo.Var(block.ROUTES, block.VEHICLES, domain=pyo.Binary)
    block.busy = pyo.Var(
        block.ROUTES, block.VEHICLES, block.PERIODS, domain=pyo.Binary, dense=False
    )

    whole_route = {
        (i, j, t): block.busy[i, j, t] == (drives if routes[i].first <= t <= routes[i].last else 0)
        for (i, j), drives in checked(block.drives.items())
        for t in periods
    }
    enough_vehicles = {
        (kind, t): sum(block.busy[i, j, t] for i in checked(block.ROUTES) for j in of_kind[kind])
        <= int(available[kind, t])
        for kind, t in product((CAR, VAN), periods)
    }
    rows(block, "enough_vehicles", enough_vehicles)  # (2)
    rows(block, "whole_route", whole_route)  # (4)

    @block.Constraint(block.ROUTES, block.VEHICLES)
    def right_kind(b: Any, i: int, j: int) -> Any:
        """(5): a vehicle drives only the routes that fit its kind."""
        return pyo.Constraint.Skip if fleet[j][0] in routes[i].kinds else b.drives[i, j] == 0

    @block.Expression(_choices(routes))
    def own(b: Any, i: int, kind: int) -> Any:
        return sum(b.drives[i, j] for j in of_kind[kind])


def by_counts(block: Any, routes: Sequence[Candidate], available: NDArray[np.int32]) -> None:
    """(2) only counts vehicles, so their index can go, and (4) and (5) with it."""
    block.own = pyo.Var(_choices(routes), domain=pyo.Binary)
    busy: dict[tuple[int, int], list[Any]] = {}
    for (i, kind), own in block.own.items():
        for t in range(routes[i].first, routes[i].last + 1):
            busy.setdefault((kind, t), []).append(own)

    @block.Constraint([slot for slot in sorted(busy) if len(busy[slot]) > available[slot]])
    def enough_vehicles(b: Any, kind: int, t: int) -> Any:
        return sum(busy[kind, t]) <= int(available[kind, t])


def serve(
    block: Any, stage: Stage, wanted: Sequence[Any], form: Form, available: NDArray[np.int32]
) -> None:
    """(3): each unit is served as often as it is `wanted`, which is 1 or a binary expression."""
    form(block, stage.routes, available)
    block.taxi = pyo.Var(range(len(stage.fares)), domain=pyo.Binary)
    ways = [[taxi] for taxi in block.taxi.values()]
    for (i, _), own in block.own.items():
        for unit in stage.routes[i].units:
            ways[unit].append(own)
    block.served = pyo.Constraint(range(len(ways)), rule=lambda _, u: sum(ways[u]) == wanted[u])
    block.fares = pyo.Expression(
        expr=sum(fare * block.taxi[u] for u, fare in enumerate(stage.fares))
    )


def _choices(routes: Sequence[Candidate]) -> list[tuple[int, int]]:
    return [(i, kind) for i, route in enumerate(routes) for kind in route.kinds]
