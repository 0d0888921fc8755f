"""Any problem's instance as requests, a fleet and travel, which is what reports need."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from paratransit.instances.routing import End, Load, Request
from paratransit.instances.settings import Settings
from paratransit.instances.travel.metrics import Travel
from paratransit.plans.plan import Route
from paratransit.reports.geography import place_name
from paratransit.reports.text import load_text


class VehicleView(NamedTuple):
    depot: int | None
    """None where routes have no depot legs."""
    layouts: tuple[Load, ...]


class InstanceView:
    """The requests and vehicles by name, and how to describe their needs and places."""

    spaces: tuple[str, ...] = ("seats", "wheelchairs")

    def __init__(
        self, instance: Any, requests: Sequence[Request], fleet: Mapping[str, VehicleView]
    ) -> None:
        self.settings: Settings = instance.settings
        self.travel: Travel = instance.travel
        self.requests, self.fleet = requests, fleet
        self.by_id = {request.id: request for request in requests}

    def services(self, route: Route) -> list[float]:
        """The minutes of service at each stop."""
        return [getattr(self.by_id[stop.request], stop.kind).service for stop in route.stops]

    def needs(self, request: Request) -> str:
        return load_text(request.load, self.spaces)

    def place_name(self, request: Request, kind: str) -> str:
        return place_name(self.travel, getattr(request, kind).place)


class _TwoRunView(InstanceView):
    """Each rider is a request from home to a facility, with a window only at the facility."""

    def __init__(self, instance: Any) -> None:
        self._instance, self._riders = instance, {rider.id: rider for rider in instance.riders}

        def request(rider: Any) -> Request:
            facility, load = rider.facility, instance.need([rider])[:2]
            arrival = End(facility.place, facility.earliest, facility.latest)
            return Request(rider.id, End(rider.place), arrival, load, notes=rider.notes)

        fleet = {van.name: VehicleView(None, van.layouts) for van in instance.vehicles}
        super().__init__(instance, [request(rider) for rider in instance.riders], fleet)

    def services(self, route: Route) -> list[float]:
        minutes = []
        for (kind, _), stops in groupby(route.stops, key=lambda stop: (stop.kind, stop.time)):
            together = [self._riders[stop.request] for stop in stops]
            boarding, visit = self._instance.boarding(together), self._instance.rules.facility_visit
            minutes += [boarding if kind == "pickup" else visit] * len(together)
        return minutes

    def needs(self, request: Request) -> str:
        return self._riders[request.id].mobility

    def place_name(self, request: Request, kind: str) -> str:
        facility = self._riders[request.id].facility
        return facility.id if kind == "dropoff" else super().place_name(request, kind)


def instance_view(instance: Any) -> InstanceView:
    if instance.problem == "two-run":
        return _TwoRunView(instance)
    if instance.problem == "day-ahead":
        capacities = instance.capacities
        fleet = {v.name: VehicleView(None, (capacities[v.kind],)) for v in instance.vehicles}
        return InstanceView(instance, instance.requests, fleet)
    fleet = {v.name: VehicleView(v.depot, v.layouts) for v in instance.vehicles}
    view = InstanceView(instance, instance.requests, fleet)
    view.spaces = instance.spaces
    return view
