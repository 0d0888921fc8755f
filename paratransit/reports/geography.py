"""The coordinates and names of places, and the road network, for any kind of travel."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from paratransit.instances.settings import Settings
from paratransit.instances.travel.metrics import Floats, Point, Travel

OSM_CREDIT = "© OpenStreetMap contributors (openstreetmap.org/copyright)"
_LANDMARKS = 24


def _at_free_speed(travel: Travel) -> Any:
    return getattr(travel, "free", travel)


def position(travel: Travel, place: int) -> Point | None:
    """Latitude and longitude, or x and y. None for the places of a matrix."""
    points = getattr(_at_free_speed(travel), "points", None)
    return None if points is None else points[place]


def place_name(travel: Travel, place: int) -> str:
    if (point := position(travel, place)) is None:
        return _at_free_speed(travel).nodes[place]
    return ", ".join(f"{axis:.5f}".rstrip("0").removesuffix(".") for axis in point)


def roads_of(travel: Travel) -> Any:
    """The `Roads`, or None. Their module loads scipy, and so is not imported for its type."""
    return getattr(_at_free_speed(travel), "roads", None)


def snapped_position(travel: Travel, place: int) -> Point:
    """The position of the network node to which a place is snapped."""
    network = _at_free_speed(travel)
    return tuple(network.roads.points[network.nodes[place]].tolist())


def distance_unit(travel: Travel) -> str:
    """Kilometres; minutes for a matrix; or plain units, for x and y of unknown scale."""
    if travel.geographic or roads_of(travel) is not None:
        return "km"
    return "units" if hasattr(_at_free_speed(travel), "points") else "min"


def credit(travel: Travel, settings: Settings) -> str:
    """The attribution of the streets. GMNS names no source, and many come from OpenStreetMap."""
    if roads_of(travel) is None:
        return ""
    if PurePath(settings.travel.network or "").suffix:
        return f"Streets {OSM_CREDIT}"
    return f"Streets of a GMNS network; any from OpenStreetMap are {OSM_CREDIT}"


def embed_in_plane(travel: Travel, places: Sequence[int]) -> Floats:
    """x/y in minutes for a matrix's places, so that those a short drive apart are close.

    Landmark multidimensional scaling: classical scaling of a few places, chosen farthest first,
    from which the rest are triangulated.
    """
    free, landmarks, rows = _at_free_speed(travel), [0], []
    while True:
        mark = places[landmarks[-1]]
        rows.append([(free.minutes(mark, p) + free.minutes(p, mark)) / 2 for p in places])
        if len(rows) == min(_LANDMARKS, len(places)):
            break
        landmarks.append(int(np.min(rows, axis=0).argmax()))
    minutes = np.array(rows)
    squares = np.minimum(minutes, minutes[np.isfinite(minutes)].max(initial=1.0)) ** 2
    among = squares[:, landmarks]
    centring = np.eye(len(among)) - 1 / len(among)
    values, vectors = np.linalg.eigh(-0.5 * centring @ among @ centring)
    points = np.zeros((len(places), 2))
    for axis, (value, vector) in enumerate(zip(values[::-1][:2], vectors.T[::-1], strict=False)):
        if value > 1e-9:
            points[:, axis] = -0.5 * vector @ (squares - among.mean(axis=1)[:, None]) / value**0.5
    return points
