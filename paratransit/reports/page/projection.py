"""Projects places, routes and streets onto an integer grid whose y runs down the screen."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from paratransit.instances.travel.metrics import EARTH_RADIUS_KM, Floats, Point
from paratransit.reports.geography import (
    credit,
    embed_in_plane,
    position,
    roads_of,
    snapped_position,
)
from paratransit.reports.view import PlanView

GRID = 20_000
"""Steps across the places: a metre or two in a city."""
MAX_STREETS = 100_000
_KM_A_DEGREE = math.radians(EARTH_RADIUS_KM)

_STRAIGHT = "Lines join the stops in order. They are not the streets driven."
_SCHEMATIC = (
    "A sketch, not a map: the places have no coordinates, "
    "so those that are a short drive apart are drawn close together."
)


class MapProjection:
    def __init__(self, view: PlanView, places: Sequence[int]) -> None:
        """`places` must not be empty."""
        self._day, travel = view.day, view.day.travel
        self._roads, self._geographic = roads_of(travel), travel.geographic
        self._schematic = position(travel, places[0]) is None
        if self._schematic:
            points = embed_in_plane(travel, places)
        else:
            points = np.array([position(travel, place) for place in places], dtype=float)
        self._origin, self._step = points[0], 1.0
        self._step = float(np.ptp(self._projected(points), axis=0).max()) / GRID or 1 / GRID
        self.points = self.snapped = self._on_grid(points)
        """Routes join the snapped points: the link from a place to its road is not driven."""
        if self._roads is not None:
            self.snapped = self._on_grid(np.array([snapped_position(travel, p) for p in places]))

    def line(self, points: Sequence[Point] | Floats) -> list[int]:
        """A delta-encoded polyline: the first x and y, then the step to each next point."""
        grid = self._on_grid(np.asarray(points, dtype=float))
        grid[1:] -= grid[:-1].copy()
        return grid.ravel().tolist()

    def base_layer(self) -> dict[str, Any]:
        """The scale, the caption and the streets."""
        unit, step = "min" if self._schematic else "units", self._step
        if self._geographic or self._roads is not None:
            unit, step = "km", step if self._geographic else step * self._roads.km_a_unit
        note = credit(self._day.travel, self._day.settings) or (
            _SCHEMATIC if self._schematic else _STRAIGHT
        )
        streets = [] if self._roads is None else self._streets()
        snapped = None if self._roads is None else self.snapped.tolist()
        return {"unit": unit, "step": step, "note": note, "streets": streets, "snapped": snapped}

    def _projected(self, points: Floats) -> Floats:
        a, b = (points - self._origin).T
        if not self._geographic:
            return np.stack([a, -b], axis=1)
        east = ((b + 180) % 360 - 180) * math.cos(math.radians(self._origin[0]))
        return _KM_A_DEGREE * np.stack([east, -a], axis=1)

    def _on_grid(self, points: Floats) -> Any:
        return np.rint(self._projected(points) / self._step).astype(np.int64)

    def _streets(self) -> list[list[int]]:
        """Each street near the places, once. Of too many, the quickest are kept."""
        roads, arcs = self._roads, self._roads.arcs
        nodes = self._on_grid(roads.points)
        low, high = self.points.min(axis=0) - GRID, self.points.max(axis=0) + GRID
        near = ((low <= nodes) & (nodes <= high)).all(axis=1)
        ends = np.sort(np.stack([arcs["tail"], arcs["head"]], axis=1), axis=1)
        kept = np.unique(ends, axis=0, return_index=True)[1]
        kept = kept[near[ends[kept]].any(axis=1)]
        pace = arcs["minutes"][kept] / np.maximum(arcs["km"][kept], 1e-9)
        kept = kept[np.argsort(pace, kind="stable")[:MAX_STREETS]]
        tails, heads = arcs["tail"][kept], arcs["head"][kept]
        streets = np.hstack([nodes[tails], nodes[heads] - nodes[tails]]).tolist()
        for k, arc in enumerate(kept if roads.bends else ()):
            if (bends := roads.bends[arc]) is not None:
                way = np.vstack([roads.points[tails[k]], bends, roads.points[heads[k]]])
                streets[k] = self.line(way)
        return streets
