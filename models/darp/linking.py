"""Selects route fragments that serve each request once, and links them into new routes.

A fragment starts and ends with the vehicle empty, so three times describe it: its latest start, its
earliest end, and its minutes. Each kind of vehicle is a flow through the fragments' first and last
stops. A kind is offered only the fragments and links that one of its vehicles has driven: with all
of them, the relaxation mixes depots and the MIP does not finish.
"""

import operator
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.rounding import FLOAT_ERROR
from paratransit.instances.routing import Instance, Load, Vehicle
from paratransit.models.solver.builder import ProgramBuilder, Terms
from paratransit.models.solver.process import solve_program
from paratransit.plans.job import Job

Fragment = tuple[int, ...]
Chain = Sequence[Fragment]
"""A route, as its fragments."""
Link = tuple[int, int]

DEPOT = -1


class Kind(NamedTuple):
    """Vehicles that are alike, in one of their layouts."""

    group: int
    vehicle: Vehicle
    layout: Load


class Span(NamedTuple):
    """From the start of a fragment's first service to the end of its last."""

    earliest_start: float
    latest_start: float
    earliest_end: float
    minutes: float

    @property
    def latest_end(self) -> float:
        return max(self.earliest_end, self.latest_start + self.minutes)


class Linker:
    def __init__(self, instance: Instance) -> None:
        pruned = pack(instance).pruned
        self.requests, self.travel = len(instance.requests), instance.travel
        self.stops, self.groups, self.horizon = pruned.stops, pruned.kinds, pruned.horizon
        self._serves = {v.name: pruned.serves[k] for k, own in enumerate(self.groups) for v in own}
        self.kinds = [
            Kind(group, vehicles[0], layout)
            for group, vehicles in enumerate(self.groups)
            for layout in vehicles[0].layouts
        ]

    def link(
        self, pooled: Sequence[tuple[str, Chain]], best: Mapping[str, Chain], job: Job
    ) -> dict[str, list[int]] | None:
        """Each vehicle's stops, serving the requests of `best` for no more than it costs."""
        model = _LinkingModel(self, [*best.items(), *pooled])
        model.cover({stop for chain in best.values() for fragment in chain for stop in fragment})
        model.add_times()
        builder = model.builder
        start = dict.fromkeys(builder.integers, 0.0)
        for group, vehicles in enumerate(self.groups):
            for chain in filter(None, (best.get(vehicle.name) for vehicle in vehicles)):
                seated = set.intersection(*(set(model.uses[fragment]) for fragment in chain))
                kind = min(k for k in seated if self.kinds[k].group == group)
                start |= {("uses", fragment, kind): 1.0 for fragment in chain}
                start |= {("drives", link, kind): 1.0 for link in _links(chain)}
        outcome = solve_program(builder.program(), job, start=builder.vector(start))
        if outcome.values is None:
            return None
        return self._routes([name for name in start if outcome.values[builder.column(name)] > 0.5])

    def valid(self, vehicle: str, fragment: Fragment) -> bool:
        """Whether the vehicle may carry its riders, each once, within windows and ride limits."""
        stops, order, n = self.stops, list(fragment), self.requests
        riders = [stop for stop in order if stop < n]
        if 2 * len(set(riders)) != len(order) or not self._serves[vehicle][riders].all():
            return False
        places, service, times = stops.place[order], stops.service[order], stops.earliest[order]
        legs = self.travel.minutes_table[places[:-1], places[1:]]
        elapsed = np.concatenate([[0.0], np.cumsum(service[:-1] + legs)])
        boards, alights = ([order.index(r + shift) for r in riders] for shift in (0, n))
        longest = service[boards] + stops.ride_limit[riders]
        for _ in range(len(riders) + 1):  # Bellman–Ford: a pickup waits for its drop-off
            times = np.maximum.accumulate(times - elapsed) + elapsed
            if (times[alights] - times[boards] <= longest + FLOAT_ERROR).all():
                return bool((times <= stops.latest[order] + FLOAT_ERROR).all())
            times[boards] = np.maximum(times[boards], times[alights] - longest)
        return False

    def place(self, stop: int, kind: int) -> int:
        return self.kinds[kind].vehicle.depot if stop == DEPOT else int(self.stops.place[stop])

    def span(self, fragment: Fragment) -> Span:
        """Ride limits are left out: in a fragment that keeps them, they only delay pickups and
        advance drop-offs, which moves neither its latest start nor its earliest end."""
        stops, order = self.stops, list(fragment)
        places, service = stops.place[order], stops.service[order]
        legs = self.travel.minutes_table[places[:-1], places[1:]]
        elapsed = np.concatenate([[0.0], np.cumsum(service[:-1] + legs)])
        latest, whole = (stops.latest[order] - elapsed).min(), elapsed[-1] + service[-1]
        ends = (stops.earliest[order] - elapsed).max() + whole
        return Span(min(stops.earliest[fragment[0]], latest), latest, ends, whole)

    def _routes(self, chosen: list[Any]) -> dict[str, list[int]]:
        fragments = {what[0]: what for role, what, _ in chosen if role == "uses"}
        links = [(*what, kind) for role, what, kind in chosen if role == "drives"]
        following = {origin: destination for origin, destination, _ in links}
        free = [iter(vehicles) for vehicles in self.groups]
        routes: dict[str, list[int]] = {}
        for _, stop, kind in (link for link in links if link[0] == DEPOT):
            route = routes[next(free[self.kinds[kind].group]).name] = []
            while stop != DEPOT:
                route += fragments[stop]
                stop = following[route[-1]]
        return routes


class _LinkingModel:
    """`uses` and `drives` hold a binary column for each fragment or link, by kind."""

    def __init__(self, linker: Linker, chains: Sequence[tuple[str, Chain]]) -> None:
        self.linker, self.builder = linker, ProgramBuilder()
        group_of = {v.name: group for group, alike in enumerate(linker.groups) for v in alike}
        fragments: dict[Fragment, set[int]] = defaultdict(set)
        links: dict[Link, set[int]] = defaultdict(set)
        for name, chain in chains:
            for fragment in chain:
                fragments[fragment].add(group_of[name])
            for link in _links(chain):
                links[link].add(group_of[name])
        self.uses = {
            fragment: self._fragment_columns(fragment, seen) for fragment, seen in fragments.items()
        }
        self.drives = {link: self._link_columns(link, seen) for link, seen in links.items()}
        self._flow()

    def cover(self, served: set[int]) -> None:
        covers: dict[int, Terms] = defaultdict(list)
        for fragment, columns in self.uses.items():
            for request in (stop for stop in fragment if stop < self.linker.requests):
                covers[request] += [(column, 1.0) for column in columns.values()]
        for request, terms in covers.items():
            self.builder.row(terms, request in served, request in served)

    def add_times(self) -> None:
        """A fragment's end stops have a time, and the time by which their vehicle is due back."""
        linker, builder = self.linker, self.builder
        spans = {fragment: linker.span(fragment) for fragment in self.uses}
        time = self._time_columns(spans)
        fleet = [kind.vehicle for kind in linker.kinds]
        due = {}
        if any(v.earliest + v.max_duration < min(v.latest, linker.horizon) for v in fleet):
            soonest = min(v.earliest + v.max_duration for v in fleet)
            latest = max(min(v.latest, linker.horizon) for v in fleet)
            due = {stop: builder.real(("due", stop), soonest, latest) for stop in time}
        steps: dict[Link, Terms] = defaultdict(list)
        for fragment, columns in self.uses.items():
            steps[fragment[0], fragment[-1]] += [
                (c, spans[fragment].minutes) for c in columns.values()
            ]
        for (origin, destination), columns in self.drives.items():
            ends = ((linker.place(origin, k), linker.place(destination, k)) for k in columns)
            legs = [
                (columns[k], linker.travel.minutes(*e), fleet[k])
                for k, e in zip(columns, ends, strict=True)
            ]
            if origin == DEPOT:
                builder.at_least(
                    time[destination], None, [(c, v.earliest + leg) for c, leg, v in legs]
                )
                if due:
                    cases = [(c, leg - v.max_duration) for c, leg, v in legs]
                    builder.at_least(time[destination], due[destination], cases)
            elif destination == DEPOT:
                builder.at_least(None, time[origin], [(c, leg - v.latest) for c, leg, v in legs])
                if due:
                    builder.at_least(due[origin], time[origin], [(c, leg) for c, leg, _ in legs])
            else:
                steps[origin, destination] = [(c, leg) for c, leg, _ in legs]
        for (origin, destination), cases in steps.items():
            builder.at_least(time[destination], time[origin], cases)
            if due:
                builder.at_least(due[origin], due[destination], [(c, 0.0) for c, _ in cases])

    def _time_columns(self, spans: dict[Fragment, Span]) -> dict[int, int]:
        """When service starts at a first stop, and when it has ended at a last stop."""
        ranges: dict[int, list[tuple[Fragment, float, float]]] = defaultdict(list)
        for fragment, span in spans.items():
            ranges[fragment[0]].append((fragment, span.earliest_start, span.latest_start))
            ranges[fragment[-1]].append((fragment, span.earliest_end, span.latest_end))
        time = {}
        for stop, cases in ranges.items():
            _, lows, highs = zip(*cases, strict=True)
            time[stop] = self.builder.real(("time", stop), min(lows), max(highs))
            each = [(c, low, high) for p, low, high in cases for c in self.uses[p].values()]
            if stop < self.linker.requests:
                self.builder.at_least(None, time[stop], [(c, -high) for c, _, high in each])
            else:
                self.builder.at_least(time[stop], None, [(c, low) for c, low, _ in each])
        return time

    def _fragment_columns(self, fragment: Fragment, groups: set[int]) -> dict[int, int]:
        linker = self.linker
        places = linker.stops.place[list(fragment)]
        cost = linker.travel.distance_table[places[:-1], places[1:]].sum()
        peak = linker.stops.load[list(fragment)].cumsum(axis=0).max(axis=0).tolist()
        return {
            number: self.builder.binary(("uses", fragment, number), cost)
            for number, kind in enumerate(linker.kinds)
            if kind.group in groups and all(map(operator.le, peak, kind.layout))
        }

    def _link_columns(self, link: Link, groups: set[int]) -> dict[int, int]:
        linker, columns = self.linker, {}
        for number, kind in enumerate(linker.kinds):
            if kind.group not in groups:
                continue
            cost = linker.travel.distance(*(linker.place(stop, number) for stop in link))
            cost += kind.vehicle.fixed_cost if link[0] == DEPOT else 0.0
            columns[number] = self.builder.binary(("drives", link, number), cost)
        return columns

    def _flow(self) -> None:
        balance: dict[tuple[int, int], Terms] = defaultdict(list)
        leaving: dict[int, Terms] = defaultdict(list)
        for stops, columns in [*self.uses.items(), *self.drives.items()]:
            for kind, column in columns.items():
                if stops[0] == DEPOT:
                    leaving[self.linker.kinds[kind].group].append((column, 1.0))
                else:
                    balance[stops[0], kind].append((column, -1.0))
                if stops[-1] != DEPOT:
                    balance[stops[-1], kind].append((column, 1.0))
        for terms in balance.values():
            self.builder.row(terms, 0, 0)
        for group, terms in leaving.items():
            self.builder.row(terms, upper=len(self.linker.groups[group]))


def _links(chain: Chain) -> list[Link]:
    ends = [(DEPOT,), *chain, (DEPOT,)] if chain else []
    return [(one[-1], other[0]) for one, other in pairwise(ends)]
