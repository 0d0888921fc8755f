"""Travel between places that are added one by one, as a dispatcher's calls name them."""

from dataclasses import replace

import numpy as np

from paratransit.instances.travel.metrics import Floats, Matrix, Plane, Point, Travel
from paratransit.instances.travel.roads.by_class import ByClass
from paratransit.instances.travel.roads.graph import Integers, Roads
from paratransit.instances.travel.roads.network import Network
from paratransit.instances.travel.roads.open import OpenNetwork
from paratransit.instances.travel.speeds import Profile, Scaled

Location = Point | str
"""A place independent of its number: coordinates, or the name of a node."""

MAX_SNAP = 1000.0
"""Metres. A caller can be asked again, so this is stricter than the default for a file."""


def locator_for(travel: Travel, max_snap: float | None = None) -> "Locator":
    """An empty locator on the map and speeds of `travel`. `max_snap` is in metres."""
    free = _free(travel)
    if isinstance(free, Network):
        return _RoadNodes(travel, free, max_snap or MAX_SNAP)
    if isinstance(free, Matrix):
        return _MatrixNodes(travel, free.whole or free)
    assert isinstance(free, Plane)
    return _Coordinates(travel, replace(free, points=()))


def location_of(travel: Travel, place: int) -> Location:
    """The coordinates or node name of a numbered place."""
    free = _free(travel)
    if isinstance(free, Network):
        return str(free.roads.names[free.nodes[place]])
    return free.nodes[place] if isinstance(free, Matrix) else free.path(place, place)[0]


def cells_of(travel: Travel) -> list[dict[str, object]]:
    """By place, the cells in which a caller would give it."""
    if isinstance(free := _free(travel), Matrix):
        return [{"node": node} for node in free.nodes]
    assert isinstance(free, Plane | Network)
    axes = ("lat", "lon") if free.geographic else ("x", "y")
    cells: list[dict[str, object]] = [dict(zip(axes, point, strict=True)) for point in free.points]
    if isinstance(free, Network) and cells:  # two nodes may lie at one point
        for place in np.flatnonzero(free.roads.snap(np.array(free.points))[0] != free.nodes):
            cells[place] = {"node": location_of(travel, int(place))}
    return cells


def _free(travel: Travel) -> Travel:
    return travel.free if isinstance(travel, Scaled | ByClass) else travel


class Locator:
    """Numbers locations as they come. `travel` covers all that are numbered so far."""

    symmetric = False
    """Whether a trip takes as long in either direction."""
    roads: Roads | None = None
    """The road network, if places are its nodes."""
    max_snap = MAX_SNAP
    """Metres that a place may lie from the nearest node of `roads`."""
    by_name = False
    """Whether places are the named nodes of a matrix."""

    def __init__(self, original: Travel, free: Travel) -> None:
        self.travel = replace(original, free=free) if isinstance(original, Scaled) else free
        profiles = original.profiles if isinstance(original, ByClass) else (Profile(),)
        self.profiles = (original.profile,) if isinstance(original, Scaled) else profiles
        self.slowest = max(max(p.factors) / min(p.factors) for p in self.profiles)
        """No trip takes more than this many times its least minutes."""

    def place(self, location: Location) -> int:
        """The number of a location. Raises KeyError if it is not on this map."""
        raise NotImplementedError

    def both_ways(self, place: int, others: Integers) -> tuple[Floats, Floats]:
        """Minutes to the others and from them, with each road at its best speed of the day."""
        raise NotImplementedError


class _Coordinates(Locator):
    symmetric = True

    def __init__(self, original: Travel, plane: Plane) -> None:
        super().__init__(original, plane)
        self._plane, self._points = plane, np.empty((0, 2))

    def place(self, location: Location) -> int:
        if isinstance(location, str):
            raise KeyError(location)
        self._plane = plane = replace(self._plane, points=(*self._plane.points, location))
        self._points = np.append(self._points, [location], axis=0)
        self.travel = replace(self.travel, free=plane) if isinstance(self.travel, Scaled) else plane
        return len(self._points) - 1

    def both_ways(self, place: int, others: Integers) -> tuple[Floats, Floats]:
        distances = self._plane.distances(self._points[place], self._points[others])
        minutes = distances / (self._plane.speed * max(self.profiles[0].factors))
        return minutes, minutes


class _MatrixNodes(Locator):
    by_name = True

    def __init__(self, original: Travel, matrix: Matrix) -> None:
        super().__init__(original, matrix)
        self._table, self._numbers = matrix.table, {name: k for k, name in enumerate(matrix.nodes)}

    def place(self, location: Location) -> int:
        return self._numbers[str(location)]

    def both_ways(self, place: int, others: Integers) -> tuple[Floats, Floats]:
        best = max(self.profiles[0].factors)
        return self._table[place, others] / best, self._table[others, place] / best


class _RoadNodes(Locator):
    def __init__(self, original: Travel, network: Network, max_snap: float) -> None:
        best = (
            [max(p.factors) for p in original.profiles] if isinstance(original, ByClass) else [1.0]
        )
        self._network, self.max_snap = OpenNetwork(roads := network.roads, best), max_snap
        super().__init__(original, self._network)
        self.roads = roads
        self._factor = max(original.profile.factors) if isinstance(original, Scaled) else 1.0
        if isinstance(original, ByClass):
            self.travel = ByClass(self._network, original.profiles, original.interval)
        self._drivable = np.isin(np.arange(len(roads.points)), roads.drivable)
        _ = roads.numbers, roads.snap(roads.points[:1])  # both are built on first use

    def place(self, location: Location) -> int:
        if not self._drivable[node := self._network.roads.numbers[str(location)]]:
            raise KeyError(location)
        return node

    def both_ways(self, place: int, others: Integers) -> tuple[Floats, Floats]:
        out, back = self._network.both_ways(place, others) / self._factor
        return out, back
