"""Any other solver that Pyomo knows, as driven inside the solver's process.

Such a solver reports only when it ends, so it is asked to end a little early.
"""

import math
import time
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
import pyomo.environ as pyo

Ended = pyo.TerminationCondition

_GAP_AND_THREADS = {
    "highs": ("mip_rel_gap", None),
    "cbc": ("ratioGap", "threads"),
    "glpk": ("mipgap", None),
    "gurobi": ("MIPGap", "Threads"),
    "cplex": ("mip_tolerances_mipgap", "threads"),
    "scip": ("limits/gap", None),
}
"""Pyomo has no common name for these options."""


def solve(task: SimpleNamespace, send: Callable[[str, Any], None]) -> tuple[str, Any]:
    model, solver = _model(task), pyo.SolverFactory(task.solver)
    gap, threads = next(
        (names for family, names in _GAP_AND_THREADS.items() if family in task.solver), (None, None)
    )
    for option, value in ((gap, task.gap), (threads, task.threads)):
        if option:
            solver.options[option] = value
    arguments: dict[str, Any] = {"load_solutions": False}
    if math.isfinite(task.seconds):
        arguments["timelimit"] = max(int(0.9 * (task.ends_at - time.time())), 1)
    # Some interfaces send an unset variable as zero, so only a whole start is passed on.
    whole = task.start is not None and not np.isnan(task.start[task.integer]).any()
    if whole and getattr(solver, "warm_start_capable", lambda: False)():
        for variable, value in zip(model.x.values(), task.start, strict=True):
            variable.set_value(None if math.isnan(value) else value, skip_validation=True)
        arguments["warmstart"] = True
    results = solver.solve(model, **arguments)
    ended = results.solver.termination_condition
    if ended == Ended.infeasible:
        send("bound", math.inf)
        return "done", True
    if ended == Ended.unbounded:
        return "refused", "The model's objective has no limit. Give its variables bounds."
    if ended in (Ended.error, Ended.solverFailure, Ended.licensingProblems):
        return "failed", f"it ended with the status {ended}"
    objective = math.inf
    if len(results.solution) and (values := _values(task, model, results)) is not None:
        objective = float(task.cost @ values + task.offset)
        send("solution", (values, objective))
    bound = results.problem.lower_bound
    if not task.integer.any():  # a stopped LP's objective is passed off as its bound
        bound = objective if ended == Ended.optimal else None
    if bound is None or not math.isfinite(bound):
        return "done", False
    send("bound", min(float(bound), objective))
    return "done", objective - bound <= 1e-5 + (1e-9 + task.gap) * abs(objective) < math.inf


def _model(task: SimpleNamespace) -> Any:
    def finite(value: float) -> float | None:
        return float(value) if math.isfinite(value) else None

    def row(model: Any, i: int) -> Any:
        span = slice(task.indptr[i], task.indptr[i + 1])
        terms = zip(task.data[span].tolist(), task.indices[span].tolist(), strict=True)
        body = pyo.quicksum(a * model.x[j] for a, j in terms) + 0 * model.one
        return finite(task.row_lower[i]), body, finite(task.row_upper[i])

    model = pyo.ConcreteModel()
    model.one = pyo.Var(bounds=(1, 1))  # some solvers leave a constant out of their bound
    model.x = pyo.Var(
        range(len(task.cost)),
        domain=lambda _, j: pyo.Integers if task.integer[j] else pyo.Reals,
        bounds=lambda _, j: (finite(task.lower[j]), finite(task.upper[j])),
    )
    model.rows = pyo.Constraint(range(len(task.row_lower)), rule=row)
    cost = pyo.quicksum(c * model.x[j] for j, c in enumerate(task.cost.tolist()))
    model.cost = pyo.Objective(expr=cost + task.offset * model.one)
    return model


def _values(task: SimpleNamespace, model: Any, results: Any) -> Any:
    """None for what some solvers hand back when stopped: a point that breaks the model."""
    results.solver.status = pyo.SolverStatus.ok
    model.solutions.load_from(results)
    values = np.clip([x.value or 0.0 for x in model.x.values()], task.lower, task.upper)
    rows = np.repeat(np.arange(len(task.row_lower)), np.diff(task.indptr))
    sums = np.bincount(rows, task.data * values[task.indices], len(task.row_lower))
    broken = np.maximum(task.row_lower - sums, sums - task.row_upper).max(initial=0.0)
    whole = np.where(task.integer, np.round(values), values)
    return whole if max(broken, np.abs(whole - values).max()) <= 1e-4 else None
