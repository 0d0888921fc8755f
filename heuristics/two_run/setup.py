"""Converts between an instance's riders and plans, and the kernels' parties and slots."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

from paratransit.heuristics.two_run.data import MAX_PERMUTED, Party, TwoRunData
from paratransit.heuristics.two_run.worker import Snapshot, Tour
from paratransit.instances.two_run.instance import RUNS, Rider, TwoRun
from paratransit.plans.job import Job
from paratransit.plans.plan import Plan
from paratransit.plans.two_run.routes import new_plan, new_route, post


@dataclass(frozen=True)
class Setup:
    instance: TwoRun
    parties: Sequence[Party]
    data: TwoRunData

    @property
    def unservable(self) -> int:
        return len(self.instance.riders) - sum(map(len, self.parties))

    def post(self, job: Job, found: Snapshot) -> None:
        facilities, routes = self.instance.facilities, []
        for slot, tour in sorted(found.tours.items()):
            riders = [rider for party in tour.parties for rider in self.parties[party]]
            leaving = (r for site in tour.sites for r in riders if r.facility is facilities[site])
            routes.append(new_route(self.instance.vehicles[slot >> 1].name, riders, leaving))
        post(self.instance, job, new_plan(self.instance, routes), found.driving)

    def tours(self, plan: Plan) -> dict[int, Tour]:
        """The part of any plan that fits this instance. A party follows its first rider named."""
        party_of = {rider.id: k for k, party in enumerate(self.parties) for rider in party}
        vehicles = {van.name: number for number, van in enumerate(self.instance.vehicles)}
        sites = {facility: number for number, facility in enumerate(self.instance.facilities)}
        riders = {rider.id: rider for rider in self.instance.riders}
        tours: dict[int, Tour] = {}
        taken: dict[int, int] = {}
        for route in (route for route in plan.routes if route.vehicle in vehicles):
            known = [s for s in route.stops if s.request in party_of]
            for run, name in enumerate(RUNS):
                slot = 2 * vehicles[route.vehicle] + run
                stops = [s for s in known if riders[s.request].run == name]
                if slot in tours or route.run not in (None, name):
                    continue
                named = dict.fromkeys(party_of[s.request] for s in stops if s.kind == "pickup")
                parties = [p for p in named if taken.setdefault(self._group(p), slot) == slot]
                visited = (sites[riders[s.request].facility] for s in stops if s.kind == "dropoff")
                if parties:
                    tours[slot] = Tour(parties, list(dict.fromkeys(visited)))
        return tours

    def _group(self, party: int) -> int:
        row = self.data.parties[party]
        return int(row["first_mate"]) if row["tied"] else party


def servable_homes(instance: TwoRun, unservable: dict[str, str]) -> Iterator[list[Rider]]:
    for home in instance.homes.values():
        if riders := [rider for rider in home if rider.id not in unservable]:
            yield riders


def can_ride_alone(instance: TwoRun, riders: Party) -> bool:
    """Whether housemates surely fit a route of their own, as far as time goes."""
    facilities, rules = list(dict.fromkeys(rider.facility for rider in riders)), instance.rules
    for order in permutations(facilities) if len(facilities) <= MAX_PERMUTED else ():
        place, offset, forced = riders[0].place, instance.boarding(riders), 0.0
        soonest, latest, on_time = instance.opens[riders[0].run], float("inf"), True
        for facility in order:
            leg = instance.travel.minutes(place, facility.place)
            offset, forced = offset + leg, max(forced + leg, facility.earliest)
            latest = min(latest, facility.latest - offset)
            on_time &= forced <= facility.latest
            offset, forced = offset + rules.facility_visit, forced + rules.facility_visit
            soonest, place = max(soonest, forced - rules.max_holding), facility.place
        if on_time and offset <= rules.max_holding and soonest <= latest:
            return True
    return False
