"""Routes as lines and stops as points, in GeoJSON (RFC 7946), for a GIS."""

from collections.abc import Iterator
from typing import Any

import msgspec

from paratransit.instances.clock import clock
from paratransit.instances.travel.metrics import Point
from paratransit.reports.geography import credit, position
from paratransit.reports.view import Duty, PlanView, Rider, Tour

Feature = dict[str, Any]


def geojson(view: PlanView) -> str:
    features = [each for d in view.duties for tour in d.tours for each in _tour(view, d, tour)]
    features += [each for r in view.riders if r.vehicle is None for each in _unrouted(view, r)]
    collection: dict[str, Any] = {"type": "FeatureCollection", "features": features}
    if attribution := credit(view.day.travel, view.day.settings):
        collection["attribution"] = attribution
    return msgspec.json.encode(collection).decode() + "\n"


def _tour(view: PlanView, duty: Duty, tour: Tour) -> Iterator[Feature]:
    travel, visits = view.day.travel, tour.visits
    owner = {"vehicle": duty.vehicle} | ({"run": tour.run} if tour.run else {})
    first = position(travel, visits[0].place)
    onward = [point for visit in visits for point in visit.line[1:]]
    figures = {
        "start": clock(visits[0].time),
        "end": clock(visits[-1].departure),
        "km": round(sum(visit.distance for visit in visits), 3),
    }
    line = [_lon_lat(first), *map(_lon_lat, onward)] if onward else [_lon_lat(first)] * 2
    yield _feature("LineString", line, {"kind": "route", "status": "served", **owner, **figures})
    for order, visit in enumerate(visits, start=1):
        properties: dict[str, Any] = {
            "kind": visit.action,
            "status": "cancelled" if visit.cancelled else "served",
            **owner,
            "order": order,
            "time": clock(visit.time),
            **dict(zip(view.day.spaces, visit.load, strict=True)),
        }
        if visit.request is not None:
            properties |= {"request": visit.request.id, "notes": dict(visit.request.notes)}
        yield _feature("Point", _lon_lat(position(travel, visit.place)), properties)


def _unrouted(view: PlanView, rider: Rider) -> Iterator[Feature]:
    request = rider.request
    for kind, end in (("pickup", request.pickup), ("dropoff", request.dropoff)):
        properties = {"kind": kind, "status": rider.outcome, "request": request.id}
        extra = {"reason": rider.reason, "notes": dict(request.notes)}
        yield _feature("Point", _lon_lat(position(view.day.travel, end.place)), properties | extra)


def _feature(shape: str, coordinates: list[Any], properties: dict[str, Any]) -> Feature:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _lon_lat(point: Point | None) -> list[float]:
    assert point is not None
    return [round(point[1], 6), round(point[0], 6)]
