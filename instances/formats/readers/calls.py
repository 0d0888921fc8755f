"""The places of a dispatcher's call, which need not be among those of any table."""

from typing import TYPE_CHECKING

import numpy as np

from paratransit.instances.formats.readers.places import read_point
from paratransit.instances.formats.tables.row import Row

if TYPE_CHECKING:  # these load numba and scipy, which reading a table does not need
    from paratransit.instances.travel.locator import Locator
    from paratransit.instances.travel.roads.graph import Roads


def locate(locator: "Locator", row: Row, prefix: str) -> int:
    """The number of the place in the cells whose columns start with `prefix`.

    Raises InputError, naming the cell, for a place that is not on the locator's map.
    """
    if locator.roads is not None:
        return _nearest_node(locator.roads, locator.max_snap, row, prefix)
    if not locator.by_name:
        return locator.place(read_point(row, prefix, locator.travel.geographic))
    name = row.required(column := prefix + "node")
    try:
        return locator.place(name)
    except KeyError:
        raise row.fault(column, f"{name!r} is not a node of the matrix. Correct it.") from None


def _nearest_node(roads: "Roads", max_snap: float, row: Row, prefix: str) -> int:
    from paratransit.instances.travel.roads.graph import to_lat_lon

    if name := row.text(column := prefix + "node"):
        if name not in roads.numbers:
            raise row.fault(column, f"{name!r} is not a node of the network. Correct it.")
        if (node := roads.numbers[name]) in roads.drivable:
            return node
        points = roads.points[[node]]
    else:
        lat_lon = roads.geographic and not row.text(prefix + "x")
        column = prefix + ("lat" if lat_lon else "x")
        points = np.array([read_point(row, prefix, lat_lon)])
        if roads.geographic and not lat_lon:
            points = np.nan_to_num(to_lat_lon(points, roads.crs), posinf=0.0)
    (node,), (metres,) = roads.snap(points)
    if metres > max_snap:
        raise row.fault(
            column,
            f"the place is off the map, {metres:,.0f} m from the nearest road. Check it, or "
            f"raise travel.max_snap from {max_snap:,.0f} m.",
        )
    return int(node)
