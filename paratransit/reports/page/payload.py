"""The data of the page's scripts. Riders, vehicles and places refer to each other by index."""

from typing import Any

from paratransit.instances.routing import Load
from paratransit.instances.weights import COUNTED_ELSEWHERE
from paratransit.plans.formats.sheet_layout import legible
from paratransit.reports.geography import distance_unit
from paratransit.reports.notes import rider_name
from paratransit.reports.page.projection import MapProjection
from paratransit.reports.text import load_text, sentence, window_text
from paratransit.reports.view import Duty, PlanView, Rider, Visit

Record = dict[str, Any]


class Payload:
    def __init__(self, view: PlanView) -> None:
        """`view` must have a rider."""
        self.view, self.spaces = view, view.day.spaces
        ends = [end for r in view.day.requests for end in (r.pickup, r.dropoff)]
        places = {end.place for end in ends} | {v.place for d in view.duties for v in d.visits}
        self.places = {place: number for number, place in enumerate(sorted(places))}
        self.riders = {rider.request.id: number for number, rider in enumerate(view.riders)}
        self.vehicles = {duty.vehicle: number for number, duty in enumerate(view.duties)}
        self.projection = MapProjection(view, list(self.places))

    def build(self) -> Record:
        view, travel = self.view, self.view.day.travel
        calls = [call for call in view.result.calls or () if call.booked_at is not None]
        return {
            "unit": distance_unit(travel),
            "map": self.projection.base_layer(),
            "places": self.projection.points.tolist(),
            "vehicles": [self._vehicle(duty) for duty in view.duties],
            "riders": [self._rider(rider) for rider in view.riders],
            "calls": [[_rounded(call.booked_at), call.accepted] for call in calls],
            "costs": view.result.details.get("cost_percentiles"),
            "expected": view.result.objective,
        }

    def _vehicle(self, duty: Duty) -> Record:
        return {
            "name": legible(duty.vehicle),
            "layout": load_text(duty.layout, self.spaces),
            "capacity": self._people(duty.layout),
            "distance": _rounded(duty.distance),
            "tours": [
                {"run": tour.run, "visits": [self._visit(visit) for visit in tour.visits]}
                for tour in duty.tours
            ],
        }

    def _visit(self, visit: Visit) -> Record:
        times = visit.drive_start, visit.arrival, visit.time, visit.departure
        return _without_none(
            action=visit.action,
            rider=self.riders[visit.request.id] if visit.request else None,
            place=self.places[visit.place],
            times=[_rounded(time) for time in times],
            aboard=self._people(visit.load),
            chairs=dict(zip(self.spaces, visit.load, strict=True)).get("wheelchairs") or None,
            via=self.projection.line(visit.line[1:-1]) if len(visit.line) > 2 else None,
        )

    def _rider(self, rider: Rider) -> Record:
        request = rider.request
        ends = request.pickup, request.dropoff
        return _without_none(
            id=legible(request.id),
            name=legible(rider_name(request)) or None,
            notes=[[legible(header), legible(cell)] for header, cell in request.notes],
            needs=self.view.day.needs(request),
            outcome=rider.outcome,
            reason=legible(sentence(rider.reason)) or None,
            vehicle=self.vehicles.get(rider.vehicle or ""),
            places=[self.places[end.place] for end in ends],
            windows=[window_text(end) for end in ends],
            at=[legible(self.view.day.place_name(request, end)) for end in ("pickup", "dropoff")],
            appointment=rider.by_appointment or None,
            booked=_rounded(request.booked_at),
            wait=_rounded(rider.wait),
            ride=_rounded(rider.ride),
            direct=_rounded(rider.direct),
            late=_rounded(rider.late) or None,
        )

    def _people(self, load: Load) -> int:
        return sum(n for n, s in zip(load, self.spaces, strict=True) if s not in COUNTED_ELSEWHERE)


def _without_none(**fields: Any) -> Record:
    return {name: value for name, value in fields.items() if value is not None}


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(float(value), 3)
