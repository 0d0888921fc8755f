"""The roads of an OpenStreetMap extract that a car may drive. Turn restrictions are not read."""

import hashlib
import logging
import re
from array import array
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import read_bytes
from paratransit.instances.travel.roads.cache import Arrays, cached
from paratransit.instances.travel.roads.graph import ARC, Roads, in_space

log = logging.getLogger(__name__)

Tags = Mapping[str, str]

DEFAULT_KMH = {
    "motorway": 100.0,
    "trunk": 80.0,
    "primary": 60.0,
    "secondary": 50.0,
    "tertiary": 40.0,
    "unclassified": 40.0,
    "residential": 30.0,
    "road": 30.0,
    "service": 15.0,
    "living_street": 10.0,
}
"""The classes of road, each with its speed where no limit is mapped. A _link is of its class."""
CLASSES = tuple(DEFAULT_KMH)

_ACCESS = ("motorcar", "motor_vehicle", "vehicle", "access")
_CLOSED = {"no", "private", "agricultural", "forestry", "delivery", "emergency", "military"}
_CLOSED |= {"bus", "psv"}
_BLOCKS = {"block", "bollard", "bus_trap", "cycle_barrier", "jersey_barrier", "stile", "turnstile"}
_KM_A_MILE = 1.609344


def read_osm(path: Path) -> Roads:
    """The drivable roads of an .osm or .osm.pbf file, cached on its content and this code."""
    data = read_bytes(path, "Check travel.network.")
    if not data:
        raise InputError(f"{path}: the map file is empty. Download it again.")
    key = hashlib.sha256(Path(__file__).read_bytes() + data).hexdigest()
    names, points, arcs, zero_speed_ways = cached(lambda: _parse(path, data), key)
    if len(zero_speed_ways):
        log.warning(
            "%s: %d way(s) have a speed limit of zero, as way %d does. "
            "They are driven at the usual speed of their class.",
            *(path, len(zero_speed_ways), zero_speed_ways[0]),
        )
    return Roads(names.astype(str), points, arcs, CLASSES)


def _parse(path: Path, data: bytes) -> Arrays:
    import osmium

    builder, is_xml = _ArcBuilder(), data.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<")
    source = osmium.io.FileBuffer(data, "osm" if is_xml else "pbf")
    reader = osmium.FileProcessor(source, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    try:
        for item in reader.with_filter(osmium.filter.KeyFilter("highway", "barrier")):
            if item.is_way():
                builder.add(item)
            elif "barrier" in item.tags and _blocks(item.tags):
                builder.barriers.add(item.id)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path}: the map file is cut off, damaged, or not from OpenStreetMap ({error}). "
            "Download it again."
        ) from None
    if not builder.ends:
        raise InputError(
            f"{path}: the map has no road that a car may drive. Is it empty, or cut off before "
            "its ways? Download an extract that covers the trips."
        )
    return builder.arrays()


class _ArcBuilder:
    """Arcs between neighbouring nodes of ways, gathered as they are read."""

    def __init__(self) -> None:
        self.barriers: set[int] = set()
        self.zero_speed_ways: list[int] = []
        self.ends, self.classes = array("q"), array("q")
        self.points, self.kmh = array("d"), array("d")

    def add(self, way: Any) -> None:
        tags = way.tags
        name = tags.get("highway", "").removesuffix("_link")
        if name not in DEFAULT_KMH or tags.get("area") == "yes" or _access(tags) in _CLOSED:
            return
        # An extract may list nodes beyond its edge, and give them no position.
        nodes = [(n.ref, n.lat, n.lon) if n.location.valid() else None for n in way.nodes]
        for direction in _directions(tags):
            kmh = _kmh(tags.get(f"maxspeed:{direction}") or tags.get("maxspeed", ""))
            if kmh == 0 and way.id not in self.zero_speed_ways[-1:]:
                self.zero_speed_ways.append(way.id)
            for tail, head in pairwise(nodes if direction == "forward" else nodes[::-1]):
                if tail and head and not {tail[0], head[0]} & self.barriers:
                    self.ends.extend((tail[0], head[0]))
                    self.points.extend((*tail[1:], *head[1:]))
                    self.kmh.append(kmh or DEFAULT_KMH[name])
                    self.classes.append(CLASSES.index(name))

    def arrays(self) -> Arrays:
        names, first, ends = np.unique(self.ends, return_index=True, return_inverse=True)
        points = np.reshape(self.points, (-1, 2))[first]
        arcs, space = np.empty(len(self.kmh), ARC), in_space(points)
        arcs["tail"], arcs["head"], arcs["road_class"] = ends[::2], ends[1::2], self.classes
        arcs["km"] = np.linalg.norm(space[arcs["tail"]] - space[arcs["head"]], axis=1)
        arcs["minutes"] = 60 * arcs["km"] / self.kmh
        return names, points, arcs, np.array(self.zero_speed_ways, dtype=np.int64)


def _access(tags: Tags) -> str | None:
    """The value of the most specific access tag."""
    return next((tags[key] for key in _ACCESS if key in tags), None)


def _blocks(tags: Tags) -> bool:
    access = _access(tags)
    return access in _CLOSED if access else tags["barrier"] in _BLOCKS


def _directions(tags: Tags) -> tuple[str, ...]:
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    oneway = tags.get("oneway", "yes" if implied else "no")
    if oneway in ("yes", "true", "1"):
        return ("forward",)
    if oneway in ("-1", "reverse"):
        return ("backward",)
    return () if oneway == "reversible" else ("forward", "backward")


def _kmh(limit: str) -> float | None:
    """A maxspeed tag in km/h, or None if it is no number, such as none or DE:urban."""
    if limit == "walk":
        return 6.0
    found = re.match(r"\s*(\d{1,3}(?:\.\d+)?)\s*(mph)?", limit)
    return float(found[1]) * (_KM_A_MILE if found[2] else 1) if found else None
