"""`ProblemData`: a routing instance together with the arrays that solvers read."""

import threading
from collections.abc import Callable
from dataclasses import fields, replace
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from paratransit.instances.arrays.pruning import Pruned, prune
from paratransit.instances.arrays.stops import Stops, tabulate, vehicle_kinds
from paratransit.instances.booking import all_booked
from paratransit.instances.routing import Instance, Vehicle

if TYPE_CHECKING:
    from paratransit.instances.arrays.legs import Legs

T = TypeVar("T")


def derived(compute: Callable[["ProblemData"], T]) -> Callable[[Instance], T]:
    """Decorator: compute a function of a `ProblemData` once, on first use, and keep it there.

    A thread that asks during the computation waits for it. Each function has its own lock, so a
    bound that prunes arcs does not hold up the search. The result is shared: never write to it.
    """

    @wraps(compute)
    def cached(instance: Instance) -> T:
        data = pack(instance)
        kept = vars(data)
        with kept.setdefault("_locks", {}).setdefault(compute, threading.Lock()):
            results = kept.setdefault("_results", {})
            if compute not in results:
                results[compute] = compute(data)
            return results[compute]

    return cached


class ProblemData(Instance):
    """The runner makes one for each run, and hands it to the search, the models and the bounds.

    Each part is computed on first use. `dataclasses.replace` and pickling give a copy with none
    computed, so a relaxed instance never sees the arrays of the original.
    """

    def __reduce__(self) -> tuple[Any, ...]:
        return ProblemData, _field_values(self)

    @property
    def stops(self) -> Stops:
        """Places, windows, service times and loads, as given."""
        return _stops(self)

    @property
    def kinds(self) -> list[list[Vehicle]]:
        """The fleet, in groups of vehicles that differ only in name."""
        return _kinds(self)

    @property
    def fleet(self) -> list[Vehicle]:
        """The vehicles that a plan could need, kind by kind: no more of one kind than requests."""
        return [vehicle for kind in self.kinds for vehicle in kind[: len(self.requests)]]

    @property
    def legs(self) -> "Legs":
        """Travel times for kernels, at constant or time-dependent speeds."""
        return _legs(self)

    @property
    def pruned(self) -> Pruned:
        """Tightened windows and possible arcs, for hard time rules. Quadratic in the requests."""
        return _pruned(self)

    @property
    def booked(self) -> "ProblemData":
        """The on-line day with every call known in advance: see `all_booked`."""
        return _booked(self) or self

    @property
    def servable(self) -> "ProblemData":
        """The on-line day without the requests that every plan refuses."""
        return _servable(self) or self


def pack(instance: Instance) -> ProblemData:
    """The instance as a `ProblemData`. One that is packed already is returned as it is."""
    return instance if isinstance(instance, ProblemData) else ProblemData(*_field_values(instance))


def _field_values(instance: Instance) -> tuple[Any, ...]:
    return tuple(getattr(instance, field.name) for field in fields(instance))


_stops, _kinds = derived(tabulate), derived(vehicle_kinds)
_pruned = derived(lambda data: prune(data, data.stops, data.kinds))


@derived
def _legs(data: ProblemData) -> "Legs":
    from paratransit.instances.arrays.legs import tabulate_legs  # importing numba is slow

    return tabulate_legs(data)


# These two give None for "unchanged": a reference to itself would keep the arrays alive.
@derived
def _booked(data: ProblemData) -> ProblemData | None:
    booked = pack(all_booked(data))
    return None if (booked.requests, booked.vehicles) == (data.requests, data.vehicles) else booked


@derived
def _servable(data: ProblemData) -> ProblemData | None:
    """Dropping one request can take away another's shortcut, so this repeats."""
    if not data.requests or not data.vehicles:
        return replace(data, requests=())
    if (fits := data.booked.pruned.serves.any(axis=0)).all():
        return None
    return replace(data, requests=tuple(data.requests[r] for r in np.flatnonzero(fits))).servable
