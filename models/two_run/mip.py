"""The program of Houle (2011), section 3.1, made linear and given both runs.

`drive[run, i, j, k]` is 1 when vehicle k goes from node i straight to node j in that run. There is
no arc from depot to depot, so a vehicle has a route in a run only if it leaves the depot. Riders
whom no plan can serve are left out.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

import pyomo.environ as pyo

from paratransit.instances.two_run.instance import RUNS, TwoRun, Van
from paratransit.instances.two_run.unservable import unservable
from paratransit.models.constraints import BIG_M_MARGIN, rows
from paratransit.models.solver.translation import mark_time_limits
from paratransit.models.stopping import checkpoint
from paratransit.models.two_run.graph import DEPOT, Graph, Node, horizon_of

NAME = "mip"
MAX_VARIABLES = 300_000
_INSTANT = 1e-3
"""Minutes. Times alone do not rule out a cycle of steps as short as this."""

Rows = dict[str, dict[Any, Any]]
"""By family and index."""


def graphs_of(instance: TwoRun) -> list[Graph]:
    left_out, horizon = unservable(instance), horizon_of(instance)
    riders = [rider for rider in instance.riders if rider.id not in left_out]
    return [Graph(instance, run, [r for r in riders if r.run == run], horizon) for run in RUNS]


def kinds_of(instance: TwoRun) -> list[list[Van]]:
    """No plan uses more vehicles of a kind than there are riders."""
    return [kind[: len(instance.riders)] for kind in instance.kinds]


def arc_variables(instance: TwoRun) -> int:
    """An upper limit on the model's arc variables, found without building it."""
    sites = len(instance.facilities) + 1
    nodes = (sum(run == name for run, _ in instance.homes) + sites for name in RUNS)
    return sum(count * count for count in nodes) * sum(map(len, kinds_of(instance)))


def build(instance: TwoRun) -> Any:
    graphs, kinds = graphs_of(instance), kinds_of(instance)
    fleet = [van for kind in kinds for van in kind]
    model = pyo.ConcreteModel("two-run")
    mark_time_limits(model, "time", "holding", "pickup_span")
    for name in ("drive", "layout", "boards", "group"):
        model.add_component(name, pyo.Var(pyo.Any, dense=False, domain=pyo.Binary))
    for name in ("time", "route_in_layout", "position"):
        model.add_component(name, pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals))
    found: Rows = defaultdict(dict)
    routes = {(g.run, van.name): _Route(model, g, van, found) for g in graphs for van in fleet}
    serves = {(id, k): ride for (_, k), route in routes.items() for id, ride in route.rides.items()}
    model.serves = pyo.Expression(list(serves), initialize=serves)
    used = {key: route.used for key, route in routes.items()}
    model.has_route = pyo.Expression(list(used), initialize=used)
    model.cost = pyo.Objective(expr=sum(used.values()))  # (3.1), counting routes
    for home in (home for graph in graphs for home in graph.homes):
        for rider in home.riders if home.split else home.riders[:1]:
            carriers = sum(serves[rider.id, van.name] for van in fleet)
            found["served_once"][rider.id] = carriers == 1  # (3.2)
    for van in fleet:
        layouts = (model.layout[van.name, n] for n in range(len(van.layouts)))
        found["one_layout"][van.name] = sum(layouts) == 1
        found["link"] |= dict(_link(*(routes[run, van.name] for run in RUNS)))
    found["symmetry"] = {
        later.name: sum(used[run, later.name] - used[run, earlier.name] for run in RUNS) <= 0
        for kind in kinds
        for earlier, later in pairwise(kind)
    }
    for name, family in found.items():
        rows(model, name, family)
    return model


class _Route:
    """The variables and rows of one vehicle in one run."""

    def __init__(self, model: Any, graph: Graph, van: Van, found: Rows) -> None:
        self.model, self.graph, self.van, self._found = model, graph, van, found
        self.drive = {arc: model.drive[(graph.run, *arc, van.name)] for arc in graph.arcs}
        self.time = {name: model.time[name, van.name] for name in graph.nodes}
        entering, leaving = defaultdict(list), defaultdict(list)
        for (i, j), drive in self.drive.items():
            leaving[i].append(drive)
            entering[j].append(drive)
        self.used = sum(leaving[DEPOT])
        self.visits = {name: sum(entering[name]) for name in graph.nodes}
        self._row("one_route", graph.run, self.used <= 1)  # (3.4), (3.6)
        for name, node in graph.nodes.items():
            self.time[name].bounds = node.earliest, node.latest  # (3.13)
            self._row("flow", name, self.visits[name] == sum(leaving[name]))  # (3.5)
            self._row("on_the_route", name, self.visits[name] <= self.used)
        self.rides: dict[str, Any] = {}
        self._longer = {home.name: self._board(home) for home in graph.homes}
        self._add_drop_offs()
        self._add_capacity()
        self._add_times()

    def _row(self, family: str, index: Any, relation: Any) -> None:
        checkpoint()
        index = index if isinstance(index, tuple) else (index,)
        self._found[family][*index, self.van.name] = relation

    def _board(self, home: Node) -> tuple[Any, float]:
        """Adds who boards. Returns the minutes taken past the node's `stay`, and their limit."""
        if not home.split:
            self.rides |= {rider.id: self.visits[home.name] for rider in home.riders}
            return 0.0, 0.0
        model, rules, k = self.model, self.graph.instance.rules, self.van.name
        self.rides |= {rider.id: model.boards[rider.id, k] for rider in home.riders}
        walking = sum(self.rides[rider.id] for rider in home.riders if not rider.assisted)
        assisted = sum(self.rides[rider.id] for rider in home.riders if rider.assisted)
        names = "one ambulatory", "several ambulatory", "one assisted", "several assisted"
        one, several, helped, more = (model.group[home.name, name, k] for name in names)
        size = len(home.riders)
        relations = (
            one + several + helped + more == self.visits[home.name],
            one + 2 * several <= walking,
            walking <= one + size * (several + helped + more),
            helped + 2 * more <= assisted,
            assisted <= helped + size * more,
        )
        for number, relation in enumerate(relations):
            self._row("boarding_group", (home.name, number), relation)
        flat = rules.board_ambulatory, rules.board_ambulatory_group, rules.board_assisted
        minutes = sum(m * group for m, group in zip(flat, (one, several, helped), strict=True))
        minutes += rules.board_assisted_each * (assisted - helped)
        longest = max(*flat, size * rules.board_assisted_each)
        return minutes - home.stay * self.visits[home.name], longest

    def _add_drop_offs(self) -> None:
        """(3.3), and (3.12) with (3.14), from the start of pickup to the end of drop-off."""
        rules, homes = self.graph.instance.rules, {home.place: home for home in self.graph.homes}
        for drop in self.graph.drops:
            visit = self.visits[drop.name]
            self._row(
                "no_empty_call", drop.name, visit <= sum(self.rides[r.id] for r in drop.riders)
            )
            for rider in drop.riders:
                home, rides = homes[rider.place], self.rides[rider.id]
                self._row("same_vehicle", rider.id, rides <= visit)
                ride = rules.max_holding - drop.stay
                if (excess := drop.latest - home.earliest - ride) > 0:
                    held = self.time[drop.name] - self.time[home.name]
                    self._row("holding", rider.id, held <= ride + excess * (1 - rides))

    def _add_capacity(self) -> None:
        """(3.7), and (3.11) with (3.15) and (3.16). The load peaks after the last pickup."""
        model, van, run = self.model, self.van, self.graph.run
        shares = [model.route_in_layout[run, van.name, n] for n in range(len(van.layouts))]
        for n, share in enumerate(shares):
            self._row("layout_of_the_day", (run, n), share <= model.layout[van.name, n])
        self._row("some_layout", run, sum(shares) == self.used)
        needs = {rider.id: self.graph.instance.need([rider]) for rider in self.graph.riders}
        for space, name in enumerate(("seats", "wheelchairs")):
            load = sum(need[space] * self.rides[id] for id, need in needs.items())
            room = sum(layout[space] * s for layout, s in zip(van.layouts, shares, strict=True))
            self._row(name, run, load <= room)
        if not van.lift:
            self._row("lift", run, sum(self.rides[id] for id in needs if needs[id].lift) <= 0)

    def _add_times(self) -> None:
        """(3.10). Pickups and the leg after them also lie within the first rider's holding time."""
        graph, rules, before_drops = self.graph, self.graph.instance.rules, []
        for (i, j), step in graph.steps.items():
            drive, (longer, most) = self.drive[i, j], self._longer.get(i, (0.0, 0.0))
            latest = graph.nodes[i].latest + BIG_M_MARGIN
            big = max(latest + step + most - graph.nodes[j].earliest, 0.0)
            arrives = self.time[i] + longer + step - big * (1 - drive)
            self._row("clock", (i, j), self.time[j] >= arrives)
            if step < _INSTANT:
                first, then = (self.model.position[name, self.van.name] for name in (i, j))
                self._row("no_cycle", (i, j), then >= first + 1 - len(graph.nodes) * (1 - drive))
            before_drops += [step * drive] if i in self._longer else []
        closes = max((drop.latest for drop in graph.drops), default=0)
        span = closes - graph.instance.opens[graph.run]
        span = max(min(span, rules.max_holding - rules.facility_visit), 0.0)
        self._row("pickup_span", graph.run, sum(before_drops) <= span * self.used)


def _link(a: _Route, b: _Route) -> Iterator[tuple[Any, Any]]:
    """Travel time from whichever drop-off ends run A to whichever pickup begins run B."""
    for drop, home in product(a.graph.drops, b.graph.homes):
        step = drop.stay + a.graph.instance.travel.minutes(drop.place, home.place)
        if (big := drop.latest + step - home.earliest) > 0:
            either_not = 2 - a.drive[drop.name, DEPOT] - b.drive[DEPOT, home.name]
            arrives = a.time[drop.name] + step - big * either_not
            yield (drop.name, home.name, a.van.name), b.time[home.name] >= arrives
