"""A matrix between places whose entries are computed on demand.

A stored matrix grows with the square of the places: 13 GB for 20,000 requests. This one is indexed
like an array, in Python and in kernels (see `arrays.legs`), and has the few other attributes of one
that the search needs.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MAX_STORED = 6_500
"""Places. One table of so many takes 340 MB."""
PLANE, GLOBE, NODES = 0, 1, 2


class LazyMatrix(NamedTuple):
    kind: int
    scale: float
    points: Floats
    """By place, in three dimensions. On the globe, they lie on a sphere of diameter 1."""
    node: NDArray[np.int64]
    """By place: its row and column in `by_node`."""
    by_node: Floats

    @property
    def shape(self) -> tuple[int, int]:
        return (len(self.node if self.kind == NODES else self.points),) * 2

    @property
    def T(self) -> "LazyMatrix":
        return self._replace(by_node=read_only(self.by_node.T.copy()))

    def __getitem__(self, legs: Any) -> Any:
        """By origins and destinations, as numbers or as arrays that broadcast."""
        origin, destination = legs
        if self.kind == NODES:
            return self.scale * self.by_node[self.node[origin], self.node[destination]]
        apart = np.sqrt(sum((axis[origin] - axis[destination]) ** 2 for axis in self.points.T))
        return self.scale * (apart if self.kind == PLANE else np.arcsin(np.minimum(apart, 1.0)))

    def __truediv__(self, divisor: float) -> "LazyMatrix":
        return self._replace(scale=self.scale / divisor)


def read_only(table: Floats) -> Floats:
    """Mark an array read-only, in place. numba types by that flag, so all tables must agree."""
    if is_stored(table):
        table.flags.writeable = False
    return table


def is_stored(table: Floats) -> bool:
    """Whether a table is a real array, and not a LazyMatrix."""
    return not isinstance(table, LazyMatrix)


def between_points(kind: int, points: Floats, scale: float) -> Floats:
    nothing = np.zeros(0, np.int64), read_only(np.zeros((0, 0)))
    return cast(Floats, LazyMatrix(kind, float(scale), np.ascontiguousarray(points), *nothing))


def between_nodes(table: Floats, node: NDArray[np.int64]) -> Floats:
    """The table of places that are served at these rows of `table`. Stored, if they are few."""
    if len(node) <= MAX_STORED:
        return read_only(table[np.ix_(node, node)])
    by_node = read_only(np.ascontiguousarray(table))
    return cast(Floats, LazyMatrix(NODES, 1.0, np.zeros((0, 3)), node.astype(np.int64), by_node))


def farthest(table: Floats) -> Floats:
    """By place, its greatest entry in a table that `between_nodes` made."""
    if not isinstance(table, LazyMatrix):
        return table.max(axis=1, initial=0.0)
    return table.scale * table.by_node.max(axis=1)[table.node]
