"""The places that tables name, and the travel between them."""

from pathlib import Path

import numpy as np

from paratransit.instances.errors import InputError
from paratransit.instances.readers.matrix import read_matrix
from paratransit.instances.readers.speeds import read_speeds
from paratransit.instances.readers.table import Row, Table
from paratransit.instances.settings.travel import TravelSettings
from paratransit.instances.speeds import Scaled
from paratransit.instances.travel import Globe, Matrix, Plane, Point, Travel

AXES = {"plane": ("x", "y"), "globe": ("lat", "lon"), "matrix": ("node",)}
DEFAULT_SPEED_KMH = 30.0
DEFAULT_DETOUR = 1.3

_SETTINGS = {"plane": ("speed",), "globe": ("speed_kmh", "detour"), "matrix": ("matrix",)}


def optional_file(folder: Path, name: str) -> Path | None:
    """The file of that name, in any letter case."""
    if (folder / name).exists():
        return folder / name
    return next((path for path in sorted(folder.iterdir()) if path.name.lower() == name), None)


def place_columns(*prefixes: str) -> list[str]:
    return [prefix + axis for prefix in prefixes for axes in AXES.values() for axis in axes]


def refuse_unused(settings: TravelSettings, kind: str, where: Path) -> None:
    for name in (name for other, names in _SETTINGS.items() if other != kind for name in names):
        if getattr(settings, name) is not None:
            raise InputError(
                f"{where}: travel.{name} does not apply to places given by "
                f"{' and '.join(AXES[kind])}. Use {' and '.join(_SETTINGS[kind])} under [travel]."
            )


class Places:
    """Numbers each distinct place as rows name it. The first table decides how they are given."""

    def __init__(self, folder: Path, settings: TravelSettings, table: Table, prefix: str) -> None:
        self._settings = settings
        self._speeds = optional_file(folder, "speeds.csv")
        self._kind = _kind(table, prefix, settings)
        self._points: dict[Point, int] = {}
        self._nodes: dict[str, int] = {}
        refuse_unused(settings, self._kind, folder / "settings.toml")
        if settings.matrix is not None:
            self._matrix_nodes, self._minutes = read_matrix(folder / settings.matrix)

    def require(self, table: Table, *prefixes: str) -> None:
        table.require(*(prefix + axis for prefix in prefixes for axis in AXES[self._kind]))

    def number(self, row: Row, prefix: str) -> int:
        columns = [prefix + axis for axis in AXES[self._kind]]
        if self._kind == "matrix":
            node = row.required(columns[0])
            if node not in self._matrix_nodes:
                raise row.fault(
                    columns[0],
                    f"{node!r} is not a node of {self._settings.matrix}. Correct it, or add it.",
                )
            return self._nodes.setdefault(node, len(self._nodes))
        point = (row.number(columns[0]), row.number(columns[1]))
        for column, value, most in zip(columns, point, (90, 180), strict=True):
            if self._kind == "globe" and abs(value) > most:
                raise row.fault(
                    column,
                    f"{value:g} is not within ±{most} degrees. "
                    "Check that latitude and longitude are not swapped.",
                )
        return self._points.setdefault(point, len(self._points))

    def travel(self) -> Travel:
        if self._speeds is None:
            return self._at_free_speed()
        (profile,) = read_speeds(self._speeds)
        return Scaled(self._at_free_speed(), profile, self._settings.interval)

    def _at_free_speed(self) -> Travel:
        settings = self._settings
        if self._kind == "matrix":
            used = np.array([self._matrix_nodes[node] for node in self._nodes], dtype=int)
            return Matrix(tuple(self._nodes), self._minutes[np.ix_(used, used)])
        if self._kind == "globe":
            speed = (settings.speed_kmh or DEFAULT_SPEED_KMH) / 60
            return Globe(tuple(self._points), speed, settings.detour or DEFAULT_DETOUR)
        return Plane(tuple(self._points), settings.speed or 1.0)


def _kind(table: Table, prefix: str, settings: TravelSettings) -> str:
    if settings.matrix is not None:
        return "matrix"
    given = [k for k in ("plane", "globe") if table.columns & {prefix + a for a in AXES[k]}]
    if len(given) == 1:
        return given[0]
    if given:
        raise InputError(f"{table.path}: places have both x/y and lat/lon columns. Keep one pair.")
    raise InputError(
        f"{table.path}: places are missing. Add the columns {prefix}x and {prefix}y, or "
        f"{prefix}lat and {prefix}lon, or use {prefix}node and name a matrix under [travel]."
    )
