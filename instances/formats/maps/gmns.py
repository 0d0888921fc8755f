"""A road network in the General Modeling Network Specification: node.csv, link.csv, config.csv."""

import logging
import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from paratransit.instances.errors import InputError, suggest
from paratransit.instances.formats.tables.delimited import read_delimited
from paratransit.instances.formats.tables.discovery import matching_sheet, table_file
from paratransit.instances.formats.tables.headers import HeaderMatcher
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.table import Table, to_table
from paratransit.instances.formats.tables.workbook import Workbook, is_workbook
from paratransit.instances.travel.metrics import Floats
from paratransit.instances.travel.roads.graph import ARC, Roads, in_space, to_lat_lon

log = logging.getLogger(__name__)

NODE_COLUMNS = ("node_id", "x_coord", "y_coord")
ENDS = ("from_node_id", "to_node_id")
LINK_COLUMNS = (*ENDS, "directed", "length", "free_speed", "facility_type", "allowed_uses")

_NOT_FOR_CARS = {"walk", "pedestrian", "bike", "bicycle", "bus", "transit", "rail", "truck", "none"}
_ONE_WAY = {"": True, "1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}

KM = {"meter": 0.001, "foot": 0.0003048, "kilometer": 1.0, "mile": 1.609344}
KMH = {"kph": 1.0, "mph": KM["mile"], "m/s": 3.6}
LON_LAT = "4326"
MAX_ROWS = 1_000_000

_SPELLINGS = {"m": "meter", "metre": "meter", "ft": "foot", "feet": "foot", "mi": "mile"}
_SPELLINGS |= {"km": "kilometer", "kilometre": "kilometer"}
_SPELLINGS |= dict.fromkeys(("km/h", "kmh", "kmph"), "kph")
_PLAUSIBLE = (0.8, 1.5)
"""The length of a typical link, over the straight line between its ends."""
_CERTAIN_RATIO = 100


class _Units(NamedTuple):
    path: Path
    length: str
    speed: str
    crs: str
    """Blank if not given."""
    km_a_unit: float | None
    """The scale of a projection's coordinates."""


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
    units = _units(folder)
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
    bends = _geometries(links, xy[arcs["tail"]], projection if crs else None)
    bends += [None if (line := bends[number]) is None else line[::-1] for number in two_way]
    return Roads(
        *(np.array(list(names)), points, np.concatenate([arcs, back]), tuple(classes.tolist())),
        *(bool(crs), km_a_unit, tuple(bends), projection),
    )


def _nodes(folder: Path) -> tuple[dict[str, int], Floats]:
    table = _table(folder, "node", NODE_COLUMNS)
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
    folder: Path, names: dict[str, int], units: _Units, default_kmh: float | None
) -> list[_Link]:
    table = _table(folder, "link", (*LINK_COLUMNS, "geometry"))
    table.require(*ENDS)

    def link(row: Row) -> _Link:
        length, kmh = row.amount("length", np.nan), _kmh(row, units, default_kmh)
        for end in ENDS:
            if (name := row.required(end)) not in names:
                raise row.fault(end, f"the node {name!r} is missing from node.csv. Add it there.")
        if (way := row.text("directed").lower().removesuffix(".0")) not in _ONE_WAY:
            raise row.fault("directed", f"{way!r} is unclear. Write 1 for one way, or 0 for both.")
        tail, head = (names[row.text(end)] for end in ENDS)
        kind = row.text("facility_type").lower()
        return _Link(tail, head, length, kmh, _ONE_WAY[way], kind, row.text("geometry"))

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


def _kmh(row: Row, units: _Units, default: float | None) -> float:
    if not row.text("free_speed"):
        if default is None:
            raise row.fault("free_speed", "there is no speed. Fill it in, or set travel.speed_kmh.")
        return default
    if (speed := row.number("free_speed")) < 0.001:
        remedy = "Give a speed above zero, or remove the link."
        raise row.fault("free_speed", f"at a speed of {speed:g} no vehicle would arrive. {remedy}")
    return speed * KMH[units.speed]


def _lengths(
    links: list[_Link], straight: Floats, units: _Units, in_km: bool
) -> tuple[Floats, float]:
    """Each link's km, and the km in a unit of `straight`, which stands in for a blank length."""
    stated = np.array([link.length for link in links])
    both = (stated > 0) & (straight > 0)
    unit, scale = KM[units.length], 1.0 if in_km else KM[units.length]
    if both.any():
        typical = float(np.median(stated[both] / straight[both]))
        if in_km:
            unit = KM[_checked_length_unit(units, typical)]
        else:
            scale *= typical
    return np.where(np.isnan(stated), straight * scale, stated * unit), scale


def _geometries(links: list[_Link], tails: Floats, projection: str | None) -> list[Floats | None]:
    """Each link's line from its tail, or None if it is unreadable: lines only serve maps."""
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


def _table(folder: Path, name: str, columns: tuple[str, ...], limit: int = MAX_ROWS) -> Table:
    """One of the network's tables. Its many unused columns get no warning."""
    path = table_file(folder, name) or folder / f"{name}.csv"
    matcher = HeaderMatcher(dict.fromkeys(columns, ""), {})
    if is_workbook(path):
        return to_table(matching_sheet(Workbook(path), name, matcher), matcher, limit)
    return to_table(read_delimited(path, MAX_ROWS), matcher, limit)


def _units(folder: Path) -> _Units:
    path, rows = folder / "config.csv", []
    if found := table_file(folder, "config"):
        table = _table(folder, "config", ("long_length", "speed", "crs"), 1)
        table.faults.check()
        path, rows = found, table.rows
    row = rows[0] if rows else Row(str(path), 2, {})
    length, speed = _unit(row, "long_length", KM, "kilometer"), _unit(row, "speed", KMH, "kph")
    return _Units(path, length, speed, *_projection(row))


def _checked_length_unit(units: _Units, length_a_km: float) -> str:
    """The unit to read lengths in, given a typical link's length for each km as the crow flies."""
    ratio = length_a_km * KM[units.length]
    if _PLAUSIBLE[0] <= ratio <= _PLAUSIBLE[1]:
        return units.length
    fits = [name for name, km in KM.items() if _PLAUSIBLE[0] <= length_a_km * km <= _PLAUSIBLE[1]]
    sure = bool(fits) and abs(math.log(ratio)) > math.log(_CERTAIN_RATIO)
    unit = fits[0] if sure else units.length
    log.warning(
        "%s: the unit of length is given as %s, but links are then %.4g times as long as their "
        "coordinates say. %s Lengths are read in the unit %s.",
        *(units.path, units.length, ratio),
        f"They fit the unit {fits[0]}: correct long_length." if fits else "Check long_length, crs.",
        unit,
    )
    return unit


def _unit(row: Row, column: str, known: dict[str, float], default: str) -> str:
    if not (text := row.text(column).lower()):
        log.warning("%s gives no unit under %s. It is taken as %s.", row.where, column, default)
        return default
    for spelling in (text, text.removesuffix("s")):
        if (name := _SPELLINGS.get(spelling, spelling)) in known:
            return name
    raise row.fault(column, f"{text!r} is not a unit that we know. {suggest(text, known)}")


def _projection(row: Row) -> tuple[str, float | None]:
    text = row.text("crs").removesuffix(".0")
    if text.upper().removeprefix("EPSG:").replace(" ", "") in (LON_LAT, "WGS84"):
        return LON_LAT, None
    if not text:
        return "", None
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    name = f"EPSG:{text}" if text.isdigit() else text
    try:
        crs = CRS(name)
    except CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise row.fault(
            "crs", f"{text!r} is not a coordinate system. Give an EPSG code, or leave it blank."
        )
    if crs.is_geographic:
        return LON_LAT, None
    return name, crs.axis_info[0].unit_conversion_factor / 1000
