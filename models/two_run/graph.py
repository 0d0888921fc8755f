"""The nodes and arcs of one run: a depot with no legs, its homes, and then its drop-offs."""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product

from paratransit.instances.two_run.instance import Facility, Rider, TwoRun
from paratransit.instances.two_run.unservable import SLACK, least_boarding

DEPOT = "depot"


@dataclass(frozen=True)
class Node:
    name: str
    place: int
    riders: tuple[Rider, ...]
    earliest: float
    latest: float
    stay: float
    """At a home that may be split, the least that boarding can take."""
    facility: Facility | None = None
    split: bool = False


class Graph:
    def __init__(self, instance: TwoRun, run: str, riders: list[Rider], horizon: float) -> None:
        self.instance, self.run, self.riders = instance, run, riders
        by_home: dict[int, list[Rider]] = {}
        by_facility: dict[Facility, list[Rider]] = {}
        for rider in riders:
            by_home.setdefault(rider.place, []).append(rider)
            by_facility.setdefault(rider.facility, []).append(rider)
        self.homes = [self._home(home, horizon) for home in by_home.values()]
        self.drops = [
            Node(
                f"to {facility.id} {run}" if group is everyone else f"drop {group[0].id}",
                *(facility.place, tuple(group), facility.earliest, min(facility.latest, horizon)),
                *(instance.rules.facility_visit, facility),
            )
            for facility, everyone in by_facility.items()
            for group in (
                [[rider] for rider in everyone]
                if self._is_short_cut(facility, list(by_facility))
                else [everyone]
            )
        ]
        self.nodes = {node.name: node for node in (*self.homes, *self.drops)}

    @cached_property
    def steps(self) -> dict[tuple[str, str], float]:
        """For each arc between two nodes, the least time from one start of service to the next."""
        steps, minutes = {}, self.instance.travel.minutes
        order = {name: k for k, name in enumerate(self.nodes)}
        arcs = [*permutations(self.homes, 2), *product(self.homes, self.drops)]
        for i, j in (*arcs, *permutations(self.drops, 2)):
            if i.facility is not None and i.facility == j.facility:  # one visit: (3.8) and (3.9)
                if order[i.name] < order[j.name]:
                    steps[i.name, j.name] = 0.0
            elif self._may_follow(i, j, step := i.stay + minutes(i.place, j.place)):
                steps[i.name, j.name] = step
        return steps

    @cached_property
    def arcs(self) -> list[tuple[str, str]]:
        out = [(DEPOT, home.name) for home in self.homes]
        return [*out, *self.steps, *((drop.name, DEPOT) for drop in self.drops)]

    def _home(self, riders: list[Rider], horizon: float) -> Node:
        instance, opens = self.instance, self.instance.opens[self.run]
        split = not instance.some_vehicle_holds(instance.homes[riders[0].home])
        stay = instance.boarding(riders)
        if split:
            stay = min(least_boarding(instance, rider) for rider in riders)
        closes = min(max(rider.facility.latest for rider in riders), horizon)
        window = opens, max(closes - stay, opens)
        return Node(
            f"home {riders[0].id}", riders[0].place, tuple(riders), *window, stay, None, split
        )

    def _may_follow(self, i: Node, j: Node, step: float) -> bool:
        if i.earliest + step > j.latest + SLACK:
            return False
        travel, rules = self.instance.travel, self.instance.rules
        if i.facility is not None or j.facility is not None or not travel.metric_minutes:
            return True
        onward = min(travel.minutes(j.place, rider.facility.place) for rider in i.riders)
        return step + j.stay + onward + rules.facility_visit <= rules.max_holding + SLACK

    def _is_short_cut(self, via: Facility, facilities: list[Facility]) -> bool:
        """Whether a second visit can save time. Each of its riders then has a node, as in 3.1."""
        instance, minutes = self.instance, self.instance.travel.minutes
        if instance.travel.metric_minutes:
            return False
        targets = [facility.place for facility in facilities]
        targets += [place for run, place in instance.homes if run > self.run]
        visit = instance.rules.facility_visit
        return any(
            minutes(f.place, via.place) + visit + minutes(via.place, to) < minutes(f.place, to)
            for f, to in product(facilities, targets)
            if f != via
        )


def horizon_of(instance: TwoRun) -> float:
    """No time of a least timetable is later, however open the windows."""
    rules, table = instance.rules, instance.travel.minutes_table
    stay = max(
        *(rules.board_ambulatory, rules.board_ambulatory_group),
        *(rules.board_assisted, rules.board_assisted_each),
    )
    each = stay + rules.facility_visit + 2 * float(table.max(initial=0.0))
    opens = max([*instance.opens.values(), *(f.earliest for f in instance.facilities)])
    return opens + each * len(instance.riders)
