"""The places that tables name, and the travel between them."""

import math
import re
from collections.abc import Iterable

import numpy as np

from paratransit.instances.errors import InputError
from paratransit.instances.formats.readers import outliers
from paratransit.instances.formats.readers.matrix import read_matrix
from paratransit.instances.formats.readers.speeds import SPEED_COLUMNS, read_speeds
from paratransit.instances.formats.tables.discovery import any_case
from paratransit.instances.formats.tables.row import EMPTY, CellReference, Row
from paratransit.instances.formats.tables.source import TableSource
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.formats.tables.values import PLAIN, shown, spreadsheet_error
from paratransit.instances.ineffective_settings import refuse_unused_travel, warn_ineffective
from paratransit.instances.settings import DEFAULT_DETOUR, DEFAULT_SPEED_KMH, TravelSettings
from paratransit.instances.travel.metrics import Globe, Matrix, Plane, Point, Travel
from paratransit.instances.travel.speeds import Scaled

AXES = {"plane": ("x", "y"), "globe": ("lat", "lon"), "node": ("node",)}
SOUTHMOST = -60.0
"""No road lies further south, but all of the Americas would if their coordinates were swapped."""

_ALSO_CALLED = {
    "pickup_": ("from", "start", "source", "pickup location", "pickup address"),
    "dropoff_": ("to", "end", "delivery", "dropoff location", "dropoff address"),
    "depot_": ("", "garage", "base", "yard", "home"),
    "": ("home", "pickup", "address", "location", "rider", "client", "facility", "site"),
}


def place_columns(*prefixes: str) -> dict[str, str]:
    """The columns of places with these prefixes, and their other spellings."""
    columns = {}
    for prefix in prefixes:
        for axis in (axis for axes in AXES.values() for axis in axes):
            spellings = [f"{word} {axis}" for word in _ALSO_CALLED.get(prefix, ())]
            columns[prefix + axis] = ", ".join(spellings + [f"{prefix}node id"] * (axis == "node"))
    return columns


def read_point(row: Row, prefix: str, geographic: bool) -> Point:
    """Lat and lon, or else x and y, with the checks that need no other place."""
    first, second = (prefix + "lat", prefix + "lon") if geographic else (prefix + "x", prefix + "y")
    texts = row.cells.get(first, ""), row.cells.get(second, "")
    if PLAIN.fullmatch(texts[0]) and PLAIN.fullmatch(texts[1]) and not row.style.decimal_comma:
        point = float(texts[0]), float(texts[1])  # nearly all are so, and this is the hot path
    elif geographic:
        point = _degrees(row, first, "NS"), _degrees(row, second, "EW")
    else:
        point = row.number(first), row.number(second)
    if not geographic or (SOUTHMOST < point[0] < 90 and 0 < abs(point[1]) < 180):
        return point
    lat, lon = point
    if lat == lon == 0:
        fault = "0, 0 is in the ocean: the address was probably not found. Give its coordinates."
    elif abs(lon) > 180 or abs(lat) > 180:
        fault = f"{lat:g}, {lon:g} is not within ±90 and ±180 degrees. Write degrees, as 40.7405."
    elif not math.isnan(lon) and (lat < SOUTHMOST or lat > 90):
        fault = f"no road has the latitude {lat:g}. Latitude and longitude look swapped. Swap them."
    else:
        return lat, lon
    return row.refuse(prefix + ("lon" if abs(lon) > 180 >= abs(lat) else "lat"), fault), math.nan


class Places:
    """Numbers each distinct place as rows name it. The first table decides how they are given."""

    def __init__(self, source: TableSource, table: Table, prefix: str) -> None:
        self._source, self._settings = source, source.settings.travel
        settings, self._where = self._settings, table.where
        self.kind = kind_of_places(table, prefix, settings)
        self._points: dict[Point, int] = {}
        self._nodes: dict[str, int] = {}
        self._references: list[tuple[int, Row, str]] = []
        kind = self.kind if settings.network is None else "network"
        kind = kind if settings.matrix is None else "node"
        refuse_unused_travel(settings, kind, f"{source.path}, settings")
        if settings.matrix is not None:
            self._known, self._minutes = read_matrix(source.named(settings.matrix), source.faults)
        elif settings.network is not None:
            from paratransit.instances.formats.maps.network import read_roads

            path = any_case(source.folder, settings.network)
            self._roads = read_roads(path, settings, self.kind == "globe")
            if not path.is_dir():
                reason = "an OpenStreetMap file has its own speeds"
                warn_ineffective(source.given, ["travel.speed_kmh"], reason)
            self._known = self._roads.numbers if self.kind == "node" else {}
        self._speeds = source.table("speeds", SPEED_COLUMNS) if source.has("speeds") else None

    def require(self, table: Table, *prefixes: str) -> None:
        columns = [prefix + axis for prefix in prefixes for axis in AXES[self.kind]]
        if self.kind != "node" and not table.columns.issuperset(columns):
            _refuse_addresses(table, [column for column in columns if column not in table.columns])
        table.require(*columns)

    def number(self, row: Row, prefix: str) -> int:
        """The number of the row's place, or -1 for a faulty one while faults are collected."""
        column = prefix + AXES[self.kind][0]
        if self.kind == "node":
            place = self._node(row, column)
        else:
            point = read_point(row, prefix, self.kind == "globe")
            valid = not math.isnan(point[0] + point[1])
            place = self._points.setdefault(point, len(self._points)) if valid else -1
        self._references.append((place, row, column))
        return place

    def travel(self) -> Travel:
        """Travel between all places read so far. First raises any faults that were collected."""
        settings, points, faults = self._settings, list(self._points), self._source.faults
        outliers.check_outliers(points, self._references_to, self.kind == "globe", faults)
        if self.kind == "plane" and settings.network is None:
            outliers.warn_if_degrees(points, self._where)
        classes = ("",) if settings.network is None else self._roads.classes
        profiles = read_speeds(self._speeds, classes) if self._speeds else None
        faults.check()
        if settings.network is not None:
            from paratransit.instances.formats.maps.network import on_roads

            given = list(self._nodes) if self.kind == "node" else points
            firsts = [references[0] for references in self._references_to(range(len(given)))]
            return on_roads(self._roads, self.kind, given, firsts, settings, profiles)
        if profiles is None:
            return self._at_free_speed()
        return Scaled(self._at_free_speed(), profiles[0], settings.interval)

    def _references_to(self, places: Iterable[int]) -> list[list[CellReference]]:
        found: dict[int, list[CellReference]] = {place: [] for place in places}
        for place, row, column in self._references if found else ():
            if place in found:
                found[place].append(CellReference(row, column))
        return list(found.values())

    def _node(self, row: Row, column: str) -> int:
        if (node := row.text(column)) in self._known:
            return self._nodes.setdefault(node, len(self._nodes))
        origin = self._settings.matrix or self._settings.network
        unknown = f"{shown(node)} is not a node of {origin}. Correct it, or add it."
        row.refuse(column, spreadsheet_error(node) or unknown if node else EMPTY)
        return -1

    def _at_free_speed(self) -> Travel:
        settings = self._settings
        if self.kind == "node":
            used = np.array([self._known[node] for node in self._nodes], dtype=int)
            whole = Matrix(tuple(self._known), self._minutes)
            return Matrix(tuple(self._nodes), self._minutes[np.ix_(used, used)], whole)
        if self.kind == "globe":
            speed = (settings.speed_kmh or DEFAULT_SPEED_KMH) / 60
            return Globe(tuple(self._points), speed, settings.detour or DEFAULT_DETOUR)
        return Plane(tuple(self._points), settings.speed or 1.0)


def kind_of_places(table: Table, prefix: str, settings: TravelSettings) -> str:
    """How the table gives its places: a key of AXES."""
    nodes = prefix + "node" in table.columns
    if settings.matrix is not None or (settings.network is not None and nodes):
        return "node"
    given = [k for k in ("plane", "globe") if table.columns & {prefix + a for a in AXES[k]}]
    filled = [k for k in given if any(row.text(prefix + AXES[k][0]) for row in table.rows)]
    if len(filled) > 1:
        raise InputError(
            f"{table.where}: places have both x/y and lat/lon columns. Which are meant? Remove "
            f"one pair, or write {table.matcher.setting(prefix + 'x', '')}, and so for y."
        )
    if given:
        return (filled or given)[-1]
    if nodes:
        raise InputError(
            f"{table.where}: places are nodes, but the settings name no travel.matrix or "
            "travel.network that has them. Name one."
        )
    _refuse_addresses(table, [prefix + "lat", prefix + "lon"])
    raise InputError(
        f"{table.where}: places are missing. Add the columns {prefix}x and {prefix}y, or "
        f"{prefix}lat and {prefix}lon, or use {prefix}node and name a matrix or network "
        f"under [travel].{table.header_remedy(prefix + 'lat')}"
    )


def _refuse_addresses(table: Table, missing: list[str]) -> None:
    cells = (cell for row in table.rows[:20] for _, cell in row.notes)
    headed = any(re.search("addr|street", header, re.IGNORECASE) for header in table.unused)
    if len(missing) > 1 and (headed or any(re.match(r"\d+ [A-Z]\w* \w+", cell) for cell in cells)):
        raise InputError(
            f"{table.where}: it has addresses, but coordinates are needed: addresses are not "
            f"looked up. Export or geocode them, into columns such as {', '.join(missing)}."
            + table.header_remedy(missing[0])
        )


def _degrees(row: Row, column: str, compass: str) -> float:
    """40.7405, or 84.1185° W. The second of `compass` is negative."""
    text = row.text(column)
    if found := re.fullmatch(rf"([\d.,]+)\s*°?\s*([{compass}])", text.upper()):
        return row.number(column, found[1]) * (-1 if found[2] == compass[1] else 1)
    return row.number(column, text.removesuffix("°").strip())
