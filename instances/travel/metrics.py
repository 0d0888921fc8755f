"""How far and how long it is from one place to another. Places are numbered from 0."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paratransit.instances.travel import lazy_matrix
from paratransit.instances.travel.lazy_matrix import Floats, read_only

Point = tuple[float, float]

EARTH_RADIUS_KM = 6371.0088


def in_space(points: Floats) -> Floats:
    """Lat/lon as 3D Cartesian coordinates in km. Over a city, a chord is as long as its arc."""
    lat, lon = np.radians(points).T
    axes = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return EARTH_RADIUS_KM * np.stack(axes, axis=1)


class Travel(ABC):
    """Distances and minutes between places: one leg at a time, or as tables built on first use.

    Past `lazy_matrix.MAX_STORED` places a table is no array, and takes only pairs of indices.
    """

    metric = True
    """Whether the tables are known to keep the triangle inequality.

    Where speeds vary, the times of day are interpolated, and need not keep it even so.
    """

    @property
    def metric_minutes(self) -> bool:
        """Whether no trip, with whatever stops on the way, is quicker than `minutes_table`."""
        return self.metric

    @property
    def varies(self) -> bool:
        """Whether a trip's time depends on when it leaves. Its distance never does."""
        return False

    @property
    def geographic(self) -> bool:
        """Whether the points of a `path` are lat/lon, and not x/y."""
        return False

    @abstractmethod
    def distance(self, origin: int, destination: int) -> float: ...

    @abstractmethod
    def minutes(self, origin: int, destination: int, leave: float | None = None) -> float:
        """The time of a trip that leaves at `leave`. With no `leave`, as in `minutes_table`."""

    def most_minutes(self, origin: int, destination: int) -> float:
        """The longest that the trip takes at any time of day."""
        return self.minutes(origin, destination)

    def path(self, origin: int, destination: int, leave: float = 0.0) -> tuple[Point, ...]:
        """The line to draw on a map, from place to place. Empty where places have no position."""
        return ()

    @property
    @abstractmethod
    def distance_table(self) -> Floats: ...

    @property
    @abstractmethod
    def minutes_table(self) -> Floats:
        """By origin and destination, a lower bound on the minutes at any time of day."""

    @property
    def most_minutes_table(self) -> Floats:
        """By origin and destination, an upper bound on the minutes at any time of day."""
        return self.minutes_table


@dataclass(frozen=True)
class Plane(Travel):
    """Straight lines between x/y points, at `speed` units a minute."""

    points: tuple[Point, ...]
    speed: float = 1.0

    def distance(self, origin: int, destination: int) -> float:
        return math.dist(self.points[origin], self.points[destination])

    def minutes(self, origin: int, destination: int, leave: float | None = None) -> float:
        return self.distance(origin, destination) / self.speed

    def path(self, origin: int, destination: int, leave: float = 0.0) -> tuple[Point, ...]:
        return self.points[origin], self.points[destination]

    @cached_property
    def distance_table(self) -> Floats:
        points = np.array(self.points, dtype=float).reshape(-1, 2)
        if len(points) > lazy_matrix.MAX_STORED:
            return self._lazy_table(points)
        table = np.empty((len(points), len(points)))
        for origin, point in enumerate(points):
            table[origin] = self.distances(point, points)
        return read_only(table)

    @cached_property
    def minutes_table(self) -> Floats:
        table = self.distance_table
        return table if self.speed == 1 else read_only(table / self.speed)

    def distances(self, point: Floats, points: Floats) -> Floats:
        return np.sqrt((points[:, 0] - point[0]) ** 2 + (points[:, 1] - point[1]) ** 2)

    def _lazy_table(self, points: Floats) -> Floats:
        return lazy_matrix.between_points(lazy_matrix.PLANE, np.pad(points, [(0, 0), (0, 1)]), 1.0)


@dataclass(frozen=True)
class Globe(Plane):
    """Great circles between lat/lon points times `detour`, in km, at `speed` km a minute."""

    detour: float = 1.0
    geographic = True

    def distance(self, origin: int, destination: int) -> float:
        lat, lon = map(math.radians, self.points[origin])
        to_lat, to_lon = map(math.radians, self.points[destination])
        across = math.cos(lat) * math.cos(to_lat) * math.sin((to_lon - lon) / 2) ** 2
        chord = math.sqrt(math.sin((to_lat - lat) / 2) ** 2 + across)
        return 2 * EARTH_RADIUS_KM * self.detour * math.asin(min(chord, 1.0))

    def distances(self, point: Floats, points: Floats) -> Floats:
        (lat, lon), (to_lat, to_lon) = np.radians(point), np.radians(points).T
        across = np.cos(lat) * np.cos(to_lat) * np.sin((to_lon - lon) / 2) ** 2
        chord = np.sqrt(np.sin((to_lat - lat) / 2) ** 2 + across)
        return 2 * EARTH_RADIUS_KM * self.detour * np.arcsin(np.minimum(chord, 1.0))

    def _lazy_table(self, points: Floats) -> Floats:
        diameter = 2 * EARTH_RADIUS_KM
        on_sphere = in_space(points) / diameter
        return lazy_matrix.between_points(lazy_matrix.GLOBE, on_sphere, diameter * self.detour)


@dataclass(frozen=True, eq=False)
class Matrix(Travel):
    """Minutes between named nodes, which also stand for distance. Neither symmetric nor metric."""

    nodes: tuple[str, ...]
    table: Floats
    whole: "Matrix | None" = None
    """The user's matrix, where this one has only the nodes in use."""

    metric = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "table", read_only(np.array(self.table, dtype=float, order="C")))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Matrix)
            and self.nodes == other.nodes
            and np.array_equal(self.table, other.table)
        )

    def __hash__(self) -> int:
        return hash(self.nodes)

    def distance(self, origin: int, destination: int) -> float:
        return float(self.table[origin, destination])

    def minutes(self, origin: int, destination: int, leave: float | None = None) -> float:
        return self.distance(origin, destination)

    @property
    def distance_table(self) -> Floats:
        return self.table

    @property
    def minutes_table(self) -> Floats:
        return self.table
