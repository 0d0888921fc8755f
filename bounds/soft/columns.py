"""`columns`: the Lagrangian bound of column generation.

For any duals of the requests, a plan costs their sum plus the reduced costs of its routes, and
exact pricing says how low that can be. Heuristic pricing finds good duals. Exact pricing is far
slower at high duals than at low, so it is tried on rising shares of them (dual scaling), and there
is a bound whenever time runs out.
"""

import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from paratransit.bounds.column_generation.label_store import LabelStore, cleared, new_store, path
from paratransit.bounds.column_generation.loop import ColumnGeneration, Priced, Stage
from paratransit.bounds.column_generation.master import Column
from paratransit.bounds.column_generation.proximal import ProximalMaster, compile_kernel
from paratransit.bounds.soft import assignment
from paratransit.bounds.soft.labels import LABEL
from paratransit.bounds.soft.pricing import extend_labels
from paratransit.bounds.soft.relaxed import (
    MAX_REQUESTS,
    Relaxed,
    VehicleClass,
    all_can_ride,
    relax,
)
from paratransit.bounds.soft.search_limits import limits_at, ng_memory
from paratransit.instances.routing import Instance
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

NAME = "columns"
_SCALES = (0.5, 0.7, 0.8, 0.9, 0.95, 1.0)
_STEP = 0.04
"""Of the master, as a share of the mean dual."""
_SWEEPS, _COLUMNS = 50, 40
_LABELS, _CHAINS = 1 << 20, 1 << 18
_BATCH = 50
"""Labels extended between two looks at the clock."""


class Level(NamedTuple):
    """How thoroughly a stage prices, and for how long."""

    riders: int
    """The most requests aboard at once."""
    inconvenience: float
    """The share of its dual that a request may spend on excess ride and violations."""
    patience: int
    progress: float


_HEURISTIC = (Level(2, 0.4, 10, 3e-4), Level(3, 0.7, 6, 1e-4))
EXACT = Level(MAX_REQUESTS, 1.0, 30, 1e-10)


def prepare(instance: Instance) -> None:
    assignment.prepare(instance)
    if 0 < len(instance.requests) <= MAX_REQUESTS and all_can_ride(instance):
        pricer = Pricer(*relax(replace(instance, requests=instance.requests[:1]), Job()), 64)
        pricer.price(EXACT, pricer.first_duals, Job())
        compile_kernel()


def run(instance: Instance, job: Job) -> None:
    if not (relaxation := assignment.post(instance, job)):
        return
    pricer, n = Pricer(*relaxation), len(instance.requests)
    master = ProximalMaster(_SWEEPS)
    master.add_rows(">=", np.ones(n), pricer.first_duals)
    master.add_rows("<=", [vehicles.size for vehicles in pricer.classes])
    fixed = max(vehicles.fixed_cost for vehicles in pricer.classes)
    least_unit = max(pricer.first_duals.mean(), 0.01 * fixed) or 1.0
    generation = ColumnGeneration(master, lambda duals: max(duals[:n].mean(), least_unit))
    scaling = _DualScaling(generation, pricer, job)
    for level in _HEURISTIC:
        for _ in generation.run(pricer.stage(level), job):
            scaling.price_if_due()
    if scaling.finish():
        for _ in generation.run(pricer.stage(EXACT), job):
            job.incumbent.post_bound(generation.bound, NAME)


class Pricer:
    """Prices each class of vehicle. The master's rows are the requests, and then the classes."""

    def __init__(self, relaxed: Relaxed, classes: list[VehicleClass], labels: int = _LABELS):
        self.relaxed, self.classes = relaxed, classes
        self._store = new_store(LABEL, labels, min(labels, _CHAINS))
        n, weight, service = relaxed.requests, relaxed.weights, relaxed.stops.service
        self.first_duals = (weight.travel + weight.duration) * (relaxed.direct - service[:n])
        """What each request's own trip costs."""
        self.first_duals += weight.duration * (service[:n] + service[n:])
        self._memory = ng_memory(relaxed, self.first_duals)
        self._float_error = 1e-14 * n * max(weight) * relaxed.horizon

    def stage(self, level: Level) -> Stage:
        pricing = partial(self.price, level)
        return Stage(pricing, (_STEP, _STEP), patience=level.patience, progress=level.progress)

    def price(self, level: Level, duals: Floats, job: Job) -> Priced | None:
        """Not exact, even at that level, if the labels or the seats run out."""
        relaxed, duals, exact = self.relaxed, duals[: self.relaxed.requests], level is EXACT
        limits = limits_at(relaxed, duals, level.inconvenience)
        memory = self._memory._replace(riders=level.riders, exact=exact)
        value = float(duals.sum()) + relaxed.constant - self._float_error
        columns: list[Column] = []
        for number, vehicles in enumerate(self.classes):
            store = cleared(self._store, 0.0, limits.latest.max())
            while not extend_labels(relaxed, vehicles, limits, memory, store, _BATCH):
                if job.over:
                    return None
            least, found = _best_routes(store, duals, len(duals) + number)
            value, columns = value + vehicles.size * least, columns + found
            if exact and store.state[0]["full"]:
                return Priced(columns, -np.inf)
        return Priced(columns, value, exact)


def _best_routes(store: LabelStore, duals: Floats, class_row: int) -> tuple[float, list[Column]]:
    """The least reduced cost, or 0, and the best route to each last stop."""
    labels = store.labels[: store.state[0]["size"]]
    costs, columns = labels["closed"], []
    closed = 2 + np.flatnonzero(costs[2:] < np.inf)
    closed = closed[np.argsort(costs[closed], kind="stable")]
    firsts = np.sort(np.unique(labels["stop"][closed], return_index=True)[1])
    for last in closed[firsts[:_COLUMNS]].tolist():
        served = [stop for stop in path(labels, last, "stop") if stop < len(duals)]
        columns.append(Column([*served, class_row], costs[last] + duals[served].sum()))
    return float(costs[closed].min(initial=0.0)), columns


class _DualScaling:
    """Exact pricing at rising shares of the best duals, in a quarter of the time."""

    def __init__(self, generation: ColumnGeneration, pricer: Pricer, job: Job) -> None:
        self._generation, self._exact, self._job = generation, partial(pricer.price, EXACT), job
        self._scales, self._next = list(_SCALES), 0
        self._began, self._spent = time.monotonic(), 0.0

    def price_if_due(self) -> None:
        if self._scales and self._spent <= (time.monotonic() - self._began) / 4:
            self._price()

    def finish(self) -> bool:
        """Price at the remaining shares. Returns whether the whole duals can be priced."""
        while self._next < len(self._scales) and not self._job.over:
            self._price()
        return self._scales[-1:] == [1.0]

    def _price(self) -> None:
        """A share that is too much for exact pricing is not tried again, nor any above it."""
        generation, began = self._generation, time.monotonic()
        at = min(self._next, len(self._scales) - 1)
        priced = generation.price(self._exact, self._scales[at] * generation.best_duals, self._job)
        if priced is None or not priced.exact:
            del self._scales[at:]
        self._job.incumbent.post_bound(generation.bound, NAME)
        self._next, self._spent = at + 1, self._spent + time.monotonic() - began
