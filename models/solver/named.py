"""Any other solver that Pyomo knows, as driven inside the solver's process.

Such a solver reports only when it ends, so it is asked to end a little early.
"""

import math
import time
from types import SimpleNamespace
from typing import Any

import highspy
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
_PRINTED = 1e-3
"""A stopped solver's bound may have been read from its log, rounded."""


def solve(search: Any) -> tuple[str, Any]:
    """The `search` of `highs` completes the start, and makes each solution exact."""
    task = search.task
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
    if search.values is not None and getattr(solver, "warm_start_capable", lambda: False)():
        model.x.set_values(dict(enumerate(search.values.tolist())), skip_validation=True)
        arguments["warmstart"] = True
    results = solver.solve(model, **arguments)
    highspy.Highs.resetGlobalScheduler(True)  # the solver may be HiGHS, with other threads
    ended = results.solver.termination_condition
    if ended == Ended.infeasible and search.values is None:
        search.send("bound", math.inf)
        return "done", True
    if ended == Ended.unbounded:
        return "refused", "The model's objective has no limit. Give its variables bounds."
    if ended in (Ended.infeasible, Ended.error, Ended.solverFailure, Ended.licensingProblems):
        return "failed", f"it ended with the status {ended}"
    if len(results.solution):
        results.solver.status = pyo.SolverStatus.ok
        model.solutions.load_from(results)
        search.offer(np.array([x.value or 0.0 for x in model.x.values()]))
    bound = results.problem.lower_bound
    if ended == Ended.optimal and search.values is not None:
        # Within a gap, some interfaces give the objective as the bound.
        proven = search.objective - task.gap * abs(search.objective)
        search.raise_bound(
            proven if bound is None or not task.integer.any() else min(bound, proven)
        )
    elif bound is not None and task.integer.any():  # a stopped LP's objective is no bound
        search.raise_bound(bound - _PRINTED * (1 + 1e-4 * abs(bound)))
    return "done", search.closed


def _model(task: SimpleNamespace) -> Any:
    def finite(value: float) -> float | None:
        return float(value) if math.isfinite(value) else None

    def row(model: Any, i: int) -> Any:
        span = slice(task.indptr[i], task.indptr[i + 1])
        terms = zip(task.data[span].tolist(), task.indices[span].tolist(), strict=True)
        body = pyo.quicksum(a * model.x[j] for a, j in terms) + 0 * model.one
        return finite(task.row_lower[i]), body, finite(task.row_upper[i])

    model = pyo.ConcreteModel()
    model.one = pyo.Var(
        bounds=(1, 1), initialize=1
    )  # some solvers leave a constant out of their bound
    model.x = pyo.Var(
        range(len(task.cost)),
        domain=lambda _, j: pyo.Integers if task.integer[j] else pyo.Reals,
        bounds=lambda _, j: (finite(task.lower[j]), finite(task.upper[j])),
    )
    model.rows = pyo.Constraint(range(len(task.row_lower)), rule=row)
    cost = pyo.quicksum(c * model.x[j] for j, c in enumerate(task.cost.tolist()))
    model.cost = pyo.Objective(expr=cost + task.offset * model.one)
    return model
