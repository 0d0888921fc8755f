"""Places on a road network: each is served at the nearest node that can be driven to and from."""

import logging
from pathlib import Path

import numpy as np

from paratransit.instances.errors import InputError
from paratransit.instances.formats.maps.gmns import read_gmns
from paratransit.instances.formats.maps.osm import read_osm
from paratransit.instances.formats.tables.row import CellReference
from paratransit.instances.settings import TravelSettings
from paratransit.instances.travel.metrics import Floats, Point, Travel
from paratransit.instances.travel.roads.by_class import ByClass
from paratransit.instances.travel.roads.graph import Integers, Roads, to_lat_lon
from paratransit.instances.travel.roads.network import Network
from paratransit.instances.travel.speeds import Profile, Scaled

log = logging.getLogger(__name__)

DEFAULT_MAX_SNAP = 100_000.0
"""Metres. Past this it is the wrong map, whereas a trip may well end beyond the map's edge."""
NOTABLE_SNAP = 250.0
"""Metres from a place to its road, past which the place is named in a warning."""
_NAMED = 10


def read_roads(path: Path, settings: TravelSettings, lat_lon: bool) -> Roads:
    """The network in a GMNS folder or an OpenStreetMap file, checked for connectivity."""
    roads = read_gmns(path, lat_lon, settings.speed_kmh) if path.is_dir() else read_osm(path)
    if len(roads.drivable) < 2:
        raise InputError(
            f"{path}: no part of the network can be driven both to and from. "
            "Check that two-way roads are marked so, or are given in both directions."
        )
    if 2 * len(roads.drivable) < len(roads.points):
        log.warning(
            "%s: only %d of %d nodes can be driven both to and from. Is the map cut off?",
            *(path, len(roads.drivable), len(roads.points)),
        )
    return roads


def on_roads(
    roads: Roads,
    kind: str,
    given: list[Point] | list[str],
    references: list[CellReference],
    settings: TravelSettings,
    speeds: tuple[Profile, ...] | None,
) -> Travel:
    """Travel between places that are `given` as x/y ("plane"), lat/lon ("globe") or node."""
    profiles = speeds or (Profile(),) * len(roads.classes)
    most = settings.max_snap or DEFAULT_MAX_SNAP
    if kind == "node":
        nodes = np.array([roads.numbers[str(name)] for name in given], dtype=np.int64)
        points, stranded = roads.points[nodes], np.flatnonzero(~np.isin(nodes, roads.drivable))
        nodes[stranded] = _snap(
            roads, points[stranded], [references[i] for i in stranded], most, -1
        )
    else:
        points = np.array(given, dtype=float).reshape(-1, 2)
        if kind == "plane" and roads.geographic:
            points = np.nan_to_num(to_lat_lon(points, roads.crs), posinf=0.0)
        nodes = _snap(roads, points, references, most, NOTABLE_SNAP)
    network = Network(roads, [(a, b) for a, b in points.tolist()], nodes)
    used = {profiles[road_class] for road_class in np.unique(roads.arcs["road_class"])}
    if len(used) > 1:
        return ByClass(network, profiles, settings.interval)
    return network if used == {Profile()} else Scaled(network, used.pop(), settings.interval)


def _snap(
    roads: Roads, points: Floats, references: list[CellReference], most: float, notable: float
) -> Integers:
    """The nearest nodes. Beyond `most` metres is a fault, and beyond `notable` a warning."""
    nodes, metres = roads.snap(points)
    if (metres > most).any():
        raise InputError(
            f"{_far(references, metres, most)}\nCheck the coordinates, use a map that covers "
            f"them, or raise travel.max_snap from {most:,.0f} m."
        )
    if (metres > notable).any():
        log.warning(
            "%s\nEach is served at that road, and the way there is not counted. To refuse such "
            "places, set travel.max_snap.",
            _far(references, metres, notable),
        )
    return nodes


def _far(references: list[CellReference], metres: Floats, most: float) -> str:
    far = sorted(np.flatnonzero(metres > most), key=lambda place: -metres[place])
    lines = [
        f"{references[place]}: the place is {metres[place]:,.0f} m from the nearest road "
        "that can be driven both to and from."
        for place in far[:_NAMED]
    ]
    if len(far) > _NAMED:
        lines.append(f"{len(far) - _NAMED:,} more places are nearer than these, but off the road.")
    return "\n".join(lines)
