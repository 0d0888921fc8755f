"""A road network, whatever file it came from."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from paratransit.instances.travel.metrics import Floats, in_space

Integers = NDArray[np.int64]

ARC = np.dtype(
    [("tail", "i4"), ("head", "i4"), ("km", "f8"), ("minutes", "f8"), ("road_class", "i8")]
)
"""One direction of a link, with its time at free speed."""


@dataclass(frozen=True, eq=False)
class Roads:
    """A directed road graph. Nodes are numbered from 0, and `arcs` is an array of ARC."""

    names: NDArray[np.str_]
    points: Floats
    """By node: lat/lon if `geographic`, and else x/y."""
    arcs: NDArray[Any]
    classes: tuple[str, ...]
    geographic: bool = True
    km_a_unit: float = 1.0
    """The scale of x/y points."""
    bends: tuple[Floats | None, ...] = ()
    """By arc, if any has them: the points of its line, from tail to head."""
    crs: str = ""
    """The projection of the x/y that the file has, if `points` were converted from one."""

    @cached_property
    def key(self) -> str:
        """A hash of all that travel times depend on."""
        return hashlib.sha256(self.arcs.tobytes()).hexdigest()

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names.tolist())}

    @cached_property
    def drivable(self) -> Integers:
        """The nodes of the largest strongly connected component."""
        ends, size = (self.arcs["tail"], self.arcs["head"]), len(self.points)
        links = coo_array((np.ones(len(self.arcs)), ends), shape=(size, size))
        _, parts = connected_components(links, connection="strong")
        return np.flatnonzero(parts == np.bincount(parts).argmax())

    def snap(self, points: Floats) -> tuple[Integers, Floats]:
        """The nearest drivable node to each point, and how many metres away it is."""
        km, nearest = self._tree.query(self._in_km(points))
        return self.drivable[nearest], 1000 * km

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._in_km(self.points[self.drivable]))

    def _in_km(self, points: Floats) -> Floats:
        return in_space(points) if self.geographic else points * self.km_a_unit


def to_lat_lon(points: Floats, crs: str) -> Floats:
    """From x/y in a projection, or from lon/lat if `crs` is blank."""
    if not crs:
        return points[:, ::-1].copy()
    from pyproj import Transformer

    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(*points.T.tolist())
    return np.stack([lat, lon], axis=1)
