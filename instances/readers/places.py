"""The places that tables name, and the travel between them."""

import numpy as np

from paratransit.instances.errors import InputError
from paratransit.instances.readers.matrix import read_matrix
from paratransit.instances.readers.speeds import read_speeds
from paratransit.instances.settings.travel import TravelSettings
from paratransit.instances.speeds import Scaled
from paratransit.instances.tables.book import Book
from paratransit.instances.tables.row import Row
from paratransit.instances.tables.table import Table
from paratransit.instances.travel import Globe, Matrix, Plane, Point, Travel

AXES = {"plane": ("x", "y"), "globe": ("lat", "lon"), "node": ("node",)}
DEFAULT_SPEED_KMH = 30.0
DEFAULT_DETOUR = 1.3

_SETTINGS = {
    "plane": ("speed",),
    "globe": ("speed_kmh", "detour"),
    "node": ("matrix",),
    "network": ("network", "max_snap", "speed_kmh"),
}


def place_columns(*prefixes: str) -> dict[str, str]:
    return {prefix + axis: "" for prefix in prefixes for axes in AXES.values() for axis in axes}


def refuse_unused(settings: TravelSettings, kind: str, where: str) -> None:
    for name in (name for names in _SETTINGS.values() for name in names):
        if name not in _SETTINGS[kind] and getattr(settings, name) is not None:
            given = f"given by {' and '.join(AXES[kind])}" if kind in AXES else "on a network"
            raise InputError(
                f"{where}: travel.{name} does not apply to places {given}. "
                f"Use {' and '.join(_SETTINGS[kind])} under [travel]."
            )


class Places:
    """Numbers each distinct place as rows name it. The first table decides how they are given."""

    def __init__(self, book: Book, table: Table, prefix: str) -> None:
        folder, settings = book.folder, book.settings.travel
        self._book, self._settings = book, settings
        self._kind = _kind(table, prefix, settings)
        self._points: dict[Point, int] = {}
        self._nodes: dict[str, int] = {}
        self._mentions: dict[int, tuple[Row, str]] = {}
        kind = self._kind if settings.network is None else "network"
        kind = kind if settings.matrix is None else "node"
        refuse_unused(settings, kind, str(folder / "settings.toml"))
        if settings.matrix is not None:
            self._known, self._minutes = read_matrix(folder / settings.matrix)
        elif settings.network is not None:
            from paratransit.instances.readers.network import read_roads

            self._roads = read_roads(folder / settings.network, settings, self._kind == "globe")
            self._known = self._roads.numbers if self._kind == "node" else {}

    def require(self, table: Table, *prefixes: str) -> None:
        table.require(*(prefix + axis for prefix in prefixes for axis in AXES[self._kind]))

    def number(self, row: Row, prefix: str) -> int:
        columns = [prefix + axis for axis in AXES[self._kind]]
        place = self._node(row, columns[0]) if self._kind == "node" else self._point(row, columns)
        self._mentions.setdefault(place, (row, columns[0]))
        return place

    def travel(self) -> Travel:
        """Between all places so far. It first raises the faults that the book has collected."""
        self._book.faults.check()
        settings = self._settings
        speeds = self._book.grid("speeds") if self._book.has("speeds") else None
        if settings.network is not None:
            from paratransit.instances.readers.network import Mention, on_roads

            given = list(self._nodes) if self._kind == "node" else list(self._points)
            mentions = [Mention(*mention) for mention in self._mentions.values()]
            return on_roads(self._roads, self._kind, given, mentions, settings, speeds)
        if speeds is None:
            return self._at_free_speed()
        (profile,) = read_speeds(speeds)
        return Scaled(self._at_free_speed(), profile, settings.interval)

    def _node(self, row: Row, column: str) -> int:
        if (node := row.required(column)) not in self._known:
            source = self._settings.matrix or self._settings.network
            raise row.fault(column, f"{node!r} is not a node of {source}. Correct it, or add it.")
        return self._nodes.setdefault(node, len(self._nodes))

    def _point(self, row: Row, columns: list[str]) -> int:
        point = (row.number(columns[0]), row.number(columns[1]))
        for column, value, most in zip(columns, point, (90, 180), strict=True):
            if self._kind == "globe" and abs(value) > most:
                raise row.fault(
                    column,
                    f"{value:g} is not within ±{most} degrees. "
                    "Check that latitude and longitude are not swapped.",
                )
        return self._points.setdefault(point, len(self._points))

    def _at_free_speed(self) -> Travel:
        settings = self._settings
        if self._kind == "node":
            used = np.array([self._known[node] for node in self._nodes], dtype=int)
            return Matrix(tuple(self._nodes), self._minutes[np.ix_(used, used)])
        if self._kind == "globe":
            speed = (settings.speed_kmh or DEFAULT_SPEED_KMH) / 60
            return Globe(tuple(self._points), speed, settings.detour or DEFAULT_DETOUR)
        return Plane(tuple(self._points), settings.speed or 1.0)


def _kind(table: Table, prefix: str, settings: TravelSettings) -> str:
    if settings.matrix is not None:
        return "node"
    if settings.network is not None and prefix + "node" in table.columns:
        return "node"
    given = [k for k in ("plane", "globe") if table.columns & {prefix + a for a in AXES[k]}]
    if len(given) == 1:
        return given[0]
    if given:
        raise InputError(f"{table.where}: places have both x/y and lat/lon columns. Keep one pair.")
    raise InputError(
        f"{table.where}: places are missing. Add the columns {prefix}x and {prefix}y, or "
        f"{prefix}lat and {prefix}lon, or use {prefix}node and name a matrix or network "
        "under [travel]."
    )
