"""A road network in the General Modeling Network Specification: node.csv, link.csv, config.csv."""

import logging
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from paratransit.instances.errors import InputError
from paratransit.instances.formats.maps.gmns_units import (
    KM,
    KMH,
    LON_LAT,
    Units,
    checked_length_unit,
    gmns_table,
    read_units,
)
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.travel.metrics import Floats
from paratransit.instances.travel.roads.graph import ARC, Roads, in_space, to_lat_lon

log = logging.getLogger(__name__)

NODE_COLUMNS = ("node_id", "x_coord", "y_coord")
ENDS = ("from_node_id", "to_node_id")
LINK_COLUMNS = (*ENDS, "directed", "length", "free_speed", "facility_type", "allowed_uses")

_NOT_FOR_CARS = {"walk", "pedestrian", "bike", "bicycle", "bus", "transit", "rail", "truck", "none"}
_ONE_WAY = {"": True, "1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


class _Link(NamedTuple):
    tail: int
    head: int
    length: float
    kmh: float
    one_way: bool
    kind: str
    geometry: str


def read_gmns(folder: Path, lat_lon: bool, default_kmh: float | None) -> Roads:
    """The network in a GMNS folder. With `lat_lon`, coordinates that have no crs are degrees."""
    names, xy = _nodes(folder)
    units = read_units(folder)
    links = _links(folder, names, units, default_kmh)
    crs = units.crs or (LON_LAT if lat_lon else "")
    projection = "" if crs == LON_LAT else crs
    points = to_lat_lon(xy, projection) if crs else xy
    if crs and not (np.abs(points) <= (90, 180)).all():
        raise InputError(
            f"{units.path}: the coordinates of node.csv are not places on earth in the crs {crs}. "
            "Give their EPSG code in the column crs."
        )

    arcs = np.empty(len(links), ARC)
    arcs["tail"], arcs["head"] = [link.tail for link in links], [link.head for link in links]
    space = in_space(points) if crs == LON_LAT else xy * (units.km_a_unit or 1.0)
    straight = np.linalg.norm(space[arcs["tail"]] - space[arcs["head"]], axis=1)
    arcs["km"], km_a_unit = _lengths(links, straight, units, in_km=bool(crs))
    arcs["minutes"] = 60 * arcs["km"] / [link.kmh for link in links]
    kinds = [link.kind for link in links]
    classes, arcs["road_class"] = np.unique(kinds, return_inverse=True)

    two_way = [number for number, link in enumerate(links) if not link.one_way]
    back = arcs[two_way]
    back["tail"], back["head"] = arcs["head"][two_way], arcs["tail"][two_way]
    bends = _bends(links, xy[arcs["tail"]], projection if crs else None)
    bends += [None if (line := bends[number]) is None else line[::-1] for number in two_way]
    return Roads(
        *(np.array(list(names)), points, np.concatenate([arcs, back]), tuple(classes.tolist())),
        *(bool(crs), km_a_unit, tuple(bends), projection),
    )


def _nodes(folder: Path) -> tuple[dict[str, int], Floats]:
    table = gmns_table(folder, "node", NODE_COLUMNS)
    table.require(*NODE_COLUMNS)
    names: dict[str, int] = {}

    def point(row: Row) -> tuple[float, float]:
        if (name := row.required("node_id")) in names:
            raise row.fault("node_id", f"an earlier row also has the id {name!r}. Keep one.")
        names[name] = len(names)
        return row.number("x_coord"), row.number("y_coord")

    points = table.each(point)
    table.faults.check()
    if not names:
        raise InputError(f"{table.where}: the network is empty: there are no nodes. Copy it again.")
    return names, np.array(points)


def _links(
    folder: Path, names: dict[str, int], units: Units, default_kmh: float | None
) -> list[_Link]:
    table = gmns_table(folder, "link", (*LINK_COLUMNS, "geometry"))
    table.require(*ENDS)

    def link(row: Row) -> _Link:
        length, kmh = row.amount("length", np.nan), _kmh(row, units, default_kmh)
        tail, head = (_node(row, end, names) for end in ENDS)
        kind = row.text("facility_type").lower()
        return _Link(tail, head, length, kmh, _is_one_way(row), kind, row.text("geometry"))

    links = table.each(link, filter(_is_open_to_cars, table.rows))
    table.faults.check()
    if default_kmh and all(row.text("free_speed") for row in table.rows):
        log.warning("settings: travel.speed_kmh has no effect: each link has its own free_speed.")
    if not links:
        raise InputError(
            f"{table.where}: the network is empty: no link is open to cars. Copy it again."
        )
    return links


def _is_open_to_cars(row: Row) -> bool:
    uses = set(re.findall(r"\w+", row.text("allowed_uses").lower()))
    return not uses or bool(uses - _NOT_FOR_CARS)


def _node(row: Row, column: str, names: dict[str, int]) -> int:
    if (name := row.required(column)) not in names:
        raise row.fault(column, f"the node {name!r} is missing from node.csv. Add it there.")
    return names[name]


def _is_one_way(row: Row) -> bool:
    if (text := row.text("directed").lower().removesuffix(".0")) not in _ONE_WAY:
        raise row.fault("directed", f"{text!r} is unclear. Write 1 for one way, or 0 for both.")
    return _ONE_WAY[text]


def _kmh(row: Row, units: Units, default: float | None) -> float:
    if not row.text("free_speed"):
        if default is None:
            raise row.fault("free_speed", "there is no speed. Fill it in, or set travel.speed_kmh.")
        return default
    if (speed := row.number("free_speed")) < 0.001:
        raise row.fault(
            "free_speed",
            f"at a speed of {speed:g} no vehicle would arrive. "
            "Give a speed above zero, or remove the link.",
        )
    return speed * KMH[units.speed]


def _lengths(
    links: list[_Link], straight: Floats, units: Units, in_km: bool
) -> tuple[Floats, float]:
    """Each link's km, and the km in a unit of `straight`, which stands in for a blank length."""
    stated = np.array([link.length for link in links])
    both = (stated > 0) & (straight > 0)
    unit, scale = KM[units.length], 1.0 if in_km else KM[units.length]
    if both.any():
        typical = float(np.median(stated[both] / straight[both]))
        if in_km:
            unit = KM[checked_length_unit(units, typical)]
        else:
            scale *= typical
    return np.where(np.isnan(stated), straight * scale, stated * unit), scale


def _bends(links: list[_Link], tails: Floats, projection: str | None) -> list[Floats | None]:
    """Each link's line from its tail. Lines only serve maps, so an odd one is drawn straight."""
    lines: list[Floats] = []
    for link, tail in zip(links, tails, strict=True):
        found = re.findall(r"[(,]\s*(-?\d+\.?\d*)\s+(-?\d+\.?\d*)", link.geometry)
        line = np.array(found, dtype=float).reshape(-1, 2)
        drawn_backwards = found and np.hypot(*(line[-1] - tail)) < np.hypot(*(line[0] - tail))
        lines.append(line[::-1] if drawn_backwards else line)
    if projection is not None and any(map(len, lines)):
        starts = np.cumsum([len(line) for line in lines])[:-1]
        lines = np.split(to_lat_lon(np.concatenate(lines), projection), starts)
    return [line if len(line) else None for line in lines]
