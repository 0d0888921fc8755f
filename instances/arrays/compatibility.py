"""Which vehicles may carry which requests, whatever the times.

A rule that keeps a rider out of some vehicles goes in `can_carry`, and the fields that it reads in
the two keys below it. Vehicle kinds, pruning, the LNS engine and the reasons for unserved requests
then all follow it. A rule may read a vehicle's name.
"""

from collections.abc import Callable, Hashable, Sequence
from operator import le
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.routing import Request, Vehicle

T = TypeVar("T")


def can_carry(vehicle: Vehicle, request: Request) -> bool:
    return any(all(map(le, request.load, layout)) for layout in vehicle.layouts)


def _request_key(request: Request) -> Hashable:
    """All that `can_carry` reads of a request. It is asked about one request for each key."""
    return request.load


def _vehicle_key(vehicle: Vehicle) -> Hashable:
    """All that `can_carry` reads of a vehicle."""
    return vehicle.layouts


class Compatibility(NamedTuple):
    """Vehicle v may carry request r if `allowed[v, group[r]]`."""

    allowed: NDArray[np.bool_]
    group: NDArray[np.uint32]


def compatibility(vehicles: Sequence[Vehicle], requests: Sequence[Request]) -> Compatibility:
    rows, row = _distinct(vehicles, _vehicle_key)
    columns, group = _distinct(requests, _request_key)
    table = np.array([[can_carry(v, request) for request in columns] for v in rows], dtype=bool)
    return Compatibility(table.reshape(len(rows), len(columns))[row], group)


def _distinct(
    items: Sequence[T], key: Callable[[T], Hashable]
) -> tuple[list[T], NDArray[np.uint32]]:
    """One item for each key, and for each item the position of that one."""
    numbers: dict[Hashable, int] = {}
    index = [numbers.setdefault(key(item), len(numbers)) for item in items]
    return list(dict(zip(index, items, strict=True)).values()), np.array(index, np.uint32)
