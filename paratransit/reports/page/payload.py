"""What the page's scripts draw. Riders, vehicles and places refer to each other by position."""

from typing import Any

from paratransit.instances.routing import Load
from paratransit.instances.settings.weights import _COUNTED_ELSEWHERE
from paratransit.plans.formats.sheet_layout import legible
from paratransit.reports.geography import distance_unit
from paratransit.reports.notes import rider_name
from paratransit.reports.page.drawing import Drawing
from paratransit.reports.view import Duty, Rider, View, Visit
from paratransit.reports.wording import load_text, sentence, window_text

Record = dict[str, Any]


def payload(view: View) -> Record:
    """The view has at least one rider."""
    return _Payload(view).whole()


class _Payload:
    def __init__(self, view: View) -> None:
        self.view, self.spaces = view, view.cast.spaces
        ends = [end for r in view.cast.requests for end in (r.pickup, r.dropoff)]
        places = {end.place for end in ends} | {v.place for d in view.duties for v in d.visits}
        self.places = {place: number for number, place in enumerate(sorted(places))}
        self.riders = {rider.request.id: number for number, rider in enumerate(view.riders)}
        self.vehicles = {duty.vehicle: number for number, duty in enumerate(view.duties)}
        self.drawing = Drawing(view, list(self.places))

    def whole(self) -> Record:
        view, travel = self.view, self.view.cast.travel
        calls = [call for call in view.result.calls or () if call.booked_at is not None]
        return {
            "unit": distance_unit(travel),
            "map": self.drawing.backdrop(),
            "places": self.drawing.points.tolist(),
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
            "room": self._people(duty.layout),
            "distance": _rounded(duty.distance),
            "tours": [
                {"run": tour.run, "visits": [self._visit(visit) for visit in tour.visits]}
                for tour in duty.tours
            ],
        }

    def _visit(self, visit: Visit) -> Record:
        times = visit.sets_off, visit.arrives, visit.time, visit.leaves
        return _known(
            action=visit.action,
            rider=self.riders[visit.request.id] if visit.request else None,
            place=self.places[visit.place],
            times=[_rounded(time) for time in times],
            aboard=self._people(visit.load),
            chairs=dict(zip(self.spaces, visit.load, strict=True)).get("wheelchairs") or None,
            via=self.drawing.line(visit.line[1:-1]) if len(visit.line) > 2 else None,
        )

    def _rider(self, rider: Rider) -> Record:
        request = rider.request
        ends = request.pickup, request.dropoff
        return _known(
            id=legible(request.id),
            name=legible(rider_name(request)) or None,
            notes=[[legible(header), legible(cell)] for header, cell in request.notes],
            needs=self.view.cast.needs(request),
            fate=rider.fate,
            reason=legible(sentence(rider.reason)) or None,
            vehicle=self.vehicles.get(rider.vehicle or ""),
            places=[self.places[end.place] for end in ends],
            windows=[window_text(end) for end in ends],
            at=[legible(self.view.cast.place_name(request, end)) for end in ("pickup", "dropoff")],
            appointment=rider.by_appointment or None,
            booked=_rounded(request.booked_at),
            wait=_rounded(rider.wait),
            ride=_rounded(rider.ride),
            direct=_rounded(rider.direct),
            late=_rounded(rider.late) or None,
        )

    def _people(self, load: Load) -> int:
        return sum(n for n, s in zip(load, self.spaces, strict=True) if s not in _COUNTED_ELSEWHERE)


def _known(**fields: Any) -> Record:
    return {name: value for name, value in fields.items() if value is not None}


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(float(value), 3)
