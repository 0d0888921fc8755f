"""Drives HiGHS inside the solver's process. See `server` for the messages."""

import math
import time
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import highspy
import numpy as np

ModelStatus = highspy.HighsModelStatus
Send = Callable[[str, Any], None]

_NO_SOLUTION = (ModelStatus.kInfeasible, ModelStatus.kUnboundedOrInfeasible)
_STOPPED = (
    ModelStatus.kTimeLimit,
    ModelStatus.kInterrupt,
    ModelStatus.kSolutionLimit,
    ModelStatus.kIterationLimit,
)
_STRICT = {"mip_feasibility_tolerance": 1e-9}
_EXACT_LP = {"primal_feasibility_tolerance": 1e-10}
_START_NODES = 200
_ALLOWANCES = 3
"""A deadline may be missed by the allowance, and so may the ride limits that lead to it."""


def solve(search: "Search") -> tuple[str, Any]:
    task = search.task
    if task.relax_first and task.integer.any():
        search.relax()
    # HiGHS must rule out nothing that the checker allows. Its tolerance alone does not ensure that,
    # so the limits are eased too. Each solution is timed again by `offer`, on exact limits first.
    allowed = _ALLOWANCES * float(np.max(task.allowance))
    lenient = {"mip_feasibility_tolerance": allowed} if allowed else {}
    ended = search.run(lenient)
    if ended in _NO_SOLUTION:  # presolve has been wrong about this
        ended = search.run(lenient | {"presolve": "off"})
    if ended in _NO_SOLUTION and allowed:  # and so has a tolerance near the size of the allowance
        ended = search.run(_STRICT | {"presolve": "off"})
    if ended == ModelStatus.kOptimal and not search.closed:  # it leant on that tolerance
        ended = search.run(_STRICT)
    if ended in (ModelStatus.kUnbounded, ModelStatus.kUnboundedOrInfeasible):
        return "refused", "The model's objective has no limit. Give its variables bounds."
    if ended == ModelStatus.kInfeasible:
        if search.values is not None:
            return "failed", "it called a model infeasible that has a solution"
        search.send("bound", math.inf)
    elif ended != ModelStatus.kOptimal and ended not in _STOPPED:
        return "failed", f"it ended with the status {ended.name}"
    return "done", ended == ModelStatus.kInfeasible or (
        ended == ModelStatus.kOptimal and search.closed
    )


class Search:
    """The best solution and bound over all runs of one task."""

    def __init__(self, task: SimpleNamespace, send: Send) -> None:
        self.task, self.send = task, send
        self.deadline = time.monotonic() + task.seconds
        self.values: Any = None
        self.objective, self.bound = math.inf, -math.inf
        self._offered: Any = None
        highspy.Highs.resetGlobalScheduler(True)  # or the first task's thread count would stay
        if task.start is not None:
            self.offer(task.start)

    @property
    def closed(self) -> bool:
        """Whether the bound is within the task's gap of the best solution."""
        allowed = 1e-5 + (1e-9 + self.task.gap) * abs(self.objective)
        return self.values is not None and self.objective - self.bound <= allowed

    def limits(self, eased: bool = False) -> list[Any]:
        """The columns' lower and upper bounds and then the rows'. `eased` adds the allowances."""
        task = self.task
        column, row = (task.allowance, task.row_allowance) if eased else (0.0, 0.0)
        return [task.lower, task.upper + column, task.row_lower, task.row_upper + row]

    def run(self, options: dict[str, Any]) -> Any:
        """Run HiGHS from the best solution, and return its status."""
        task = self.task
        highs = self._loaded(self.limits(eased=True), task.integer, task.options | options)
        if self.values is not None:
            solution = highspy.HighsSolution()
            solution.col_value = self.values
            highs.setSolution(solution)
        highs.cbMipImprovingSolution.subscribe(lambda e: self.offer(e.data_out.mip_solution))
        highs.cbMipInterrupt.subscribe(self._on_interrupt_check)
        highs.run()
        ended, info = highs.getModelStatus(), highs.getInfo()
        if _has_solution(highs):
            found = np.array(highs.getSolution().col_value)
            (self.offer if task.integer.any() else self._keep)(found)
        if task.integer.any() and (ended == ModelStatus.kOptimal or ended in _STOPPED):
            self.raise_bound(info.mip_dual_bound)
        elif ended == ModelStatus.kOptimal:  # an LP that was stopped has an objective, but no bound
            self.raise_bound(info.objective_function_value)
        return ended

    def relax(self) -> None:
        """A bound from the LP, which HiGHS would give only after a presolve that can take long."""
        task, interior = self.task, {"solver": "ipm", "run_crossover": "off"}
        highs = self._loaded(self.limits(eased=True), np.zeros_like(task.integer), interior)
        highs.run()
        if highs.getModelStatus() == ModelStatus.kOptimal:
            value = highs.getInfo().objective_function_value
            self.raise_bound(value - 1e-6 * (1 + abs(value)))  # an interior point lies above

    def offer(self, values: Any) -> None:
        """Round the integers that have a value, and keep the best solution that has them.

        HiGHS would complete a start by itself, but would then report the bounds of that smaller
        problem to our callbacks. And its solutions may hold 1e-6 where a big M needs 0.
        """
        task, whole = self.task, np.round(values)
        fixed = task.integer & ~np.isnan(whole)
        key, self._offered = self._offered, np.where(fixed, whole, np.nan)
        if key is not None and np.array_equal(key, self._offered, equal_nan=True):
            return
        if ((whole < task.lower - 1e-6) | (whole > task.upper + 1e-6))[fixed].any():
            return
        free = task.integer & ~fixed
        # A solution that comes in the last moment is still worth its LP.
        options = {"mip_max_nodes": _START_NODES} if free.any() else {"time_limit": math.inf}
        for eased in (False, True) if np.any(task.allowance) else (False,):
            limits = self.limits(eased)
            limits[:2] = [np.where(fixed, whole, bounds) for bounds in limits[:2]]
            highs = self._loaded(limits, free, options | (_EXACT_LP if eased else {}))
            highs.run()
            if _has_solution(highs):
                found = np.array(highs.getSolution().col_value)
                (self.offer if free.any() else self._keep)(found)
                return

    def _keep(self, values: Any) -> None:
        objective = float(self.task.cost @ values + self.task.offset)
        if objective < self.objective:
            self.values, self.objective = values, objective
            self.send("solution", (values, objective))

    def raise_bound(self, bound: float) -> None:
        if self.bound < bound < math.inf:
            self.bound = bound
            self.send("bound", bound)

    def _on_interrupt_check(self, event: Any) -> None:
        self.raise_bound(event.data_out.mip_dual_bound)
        event.interrupt(self.task.stop.is_set())

    def _loaded(self, limits: list[Any], integer: Any, options: dict[str, Any]) -> Any:
        task, highs = self.task, highspy.Highs()
        settings = {
            "output_flag": False,
            "threads": task.threads,
            "random_seed": task.seed % 2**31,
            "mip_rel_gap": float(task.gap),
            "time_limit": max(self.deadline - time.monotonic(), 0.0),
        }
        for name, value in (settings | options).items():
            if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise ValueError(f"HiGHS does not take {name} = {value!r}")
        status = highs.passModel(
            *(len(task.cost), len(task.row_lower), len(task.data)),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), task.offset),
            *(task.cost, *limits),
            *(task.indptr, task.indices, task.data, integer.astype(np.int32)),
        )
        if status == highspy.HighsStatus.kError:
            raise ValueError("HiGHS does not take the model, whose numbers may be too large")
        return highs


def _has_solution(highs: Any) -> bool:
    return bool(highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)
