"""Drives any other solver that Pyomo knows, inside the solver's process.

Such a solver reports only when it ends, so it is asked to end a little early.
"""

import contextlib
import math
import re
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.opt.solver import SystemCallSolver
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

Termination = pyo.TerminationCondition


class OptionNames(NamedTuple):
    """What one solver calls its options. Pyomo has no common names for them."""

    seconds: str
    gap: str
    threads: str | None = None
    logged_bound: str | None = None
    """A pattern for the lower bound in the solver's log, where Pyomo does not always read it."""


_NUMBER = r"(?P<bound>[-+]?\d+\.?\d*(?:e[-+]?\d+)?)"
OPTION_NAMES = {
    "highs": OptionNames("time_limit", "mip_rel_gap", "threads"),
    "cbc": OptionNames("sec", "ratioGap", "threads", rf"Lower bound: +{_NUMBER}"),
    "glpk": OptionNames("tmlim", "mipgap", None, rf"(?m)^\+ *\d+: .* >= +{_NUMBER}"),
    "gurobi": OptionNames("TimeLimit", "MIPGap", "Threads"),
    "cplex": OptionNames("timelimit", "mip_tolerances_mipgap", "threads"),
    "scip": OptionNames("limits/time", "limits/gap", "lp/threads", rf"Dual Bound +: {_NUMBER}"),
}
_TIME_SHARE = 0.9
_PRINTED = 1e-3
"""The rounding error of a figure that was read from a solver's log or solution file."""
_SOLVER_INFINITY = 1e19
_FAILED = (
    Termination.infeasible,
    Termination.error,
    Termination.solverFailure,
    Termination.licensingProblems,
)
_UNBOUNDED = "The model's objective has no limit. Give its variables bounds."


def installed_name(solver: str) -> str | None:
    """Pyomo's name for an installed interface to the solver, if there is one."""
    if solver == "appsi_cbc":  # it runs the same program, and drops what was found at the limit
        solver = "cbc"
    # To Pyomo, `cplex` and `scip` are programs, which their packages on PyPI do not include.
    for name in (solver, f"{solver}_direct"):
        with contextlib.suppress(Exception):  # each plug-in fails in a way of its own
            if name in pyo.SolverFactory and pyo.SolverFactory(name).available(False):
                return name
    return None


def option_names(solver: str) -> OptionNames | None:
    """Those of the solver behind a name of Pyomo's, such as `appsi_gurobi` or `cplex_direct`."""
    return next((OPTION_NAMES[part] for part in solver.split("_") if part in OPTION_NAMES), None)


def limits(solver: str, seconds: float, gap: float, threads: int) -> dict[str, Any]:
    """The solver's own options for these limits.

    Pyomo's `timelimit` argument does not serve. Several interfaces drop it, and those that run a
    program kill it a second after the limit, though it may have spent longer reading the model.
    """
    if (names := option_names(solver)) is None:
        return {}
    options: dict[str, Any] = {names.gap: float(gap)}
    if math.isfinite(seconds):
        options[names.seconds] = max(int(seconds), 1) if "glpk" in solver else max(seconds, 0.1)
    if names.threads:
        options[names.threads] = threads
    if "cbc" in solver:  # it would count the CPU time of all threads, and reads 1 as parallel
        options |= {"timeMode": "elapsed", "threads": threads if threads > 1 else 0}
    return options


def solve(search: Any) -> tuple[str, Any]:
    """Solve the task of a `highs.Search`, which completes the start and makes solutions exact."""
    task, began = search.task, time.monotonic()
    model = _pyomo_model(task, *search.limits(eased=True))
    # Pyomo takes about twice as long again to hand the model over, off the solver's clock.
    handover = 2 * (time.monotonic() - began)
    try:
        results, bound = _run(search, model, handover)
        ended = results.solver.termination_condition
        if ended == Termination.infeasibleOrUnbounded:
            model.cost.set_value(model.one)
            results, _ = _run(search, model, handover)
            if len(results.solution) and results.solution(0).variable:
                return "refused", _UNBOUNDED
            ended, bound = results.solver.termination_condition, None
            ended = Termination.infeasible if ended == Termination.infeasibleOrUnbounded else ended
    except Exception as error:  # each interface has exceptions of its own
        if re.search("licen[cs]e|size limit", str(error), re.IGNORECASE):
            return "refused", f"solver.name: {task.solver} says: {error}. Use highs."
        raise
    if ended == Termination.infeasible and search.values is None:
        search.send("bound", math.inf)
        return "done", True
    if ended == Termination.unbounded:
        return "refused", _UNBOUNDED
    if ended in _FAILED:
        return "failed", f"it ended with the status {ended}"
    if not task.integer.any():  # a stopped LP's objective is no bound
        bound = None
    if len(results.solution) and results.solution(0).variable:
        results.solver.status = pyo.SolverStatus.ok
        model.solutions.load_from(results)
        values = np.array([x.value or 0.0 for x in model.x.values()])
        search.offer(values)
        if ended == Termination.optimal:
            reported = float(task.cost @ values + task.offset)
            exact = abs(search.objective - reported) <= _rounding(reported)
            optimum = search.objective if exact else reported - _rounding(reported)
            # Within a gap, some interfaces give the objective as the bound.
            search.raise_bound(optimum - task.gap * abs(optimum))
            if bound is not None and bound > optimum - _rounding(optimum):
                bound = None
    if bound is not None:
        search.raise_bound(bound - _rounding(bound))
    if search.bound == -math.inf:
        search.relax()
    return "done", search.closed


def _rounding(figure: float) -> float:
    return _PRINTED * (1 + 1e-4 * abs(figure))


def _run(search: Any, model: Any, handover: float) -> tuple[Any, float | None]:
    """Pyomo's results, and the solver's lower bound if it gives one."""
    task = search.task
    solver, names = pyo.SolverFactory(task.solver), option_names(task.solver)
    seconds = _TIME_SHARE * (task.ends_at - time.time()) - handover
    for option, value in limits(task.solver, seconds, task.gap, task.threads).items():
        solver.options[option] = value
    arguments: dict[str, Any] = {"load_solutions": False}
    if names is None and math.isfinite(seconds):
        arguments["timelimit"] = max(int(seconds), 1)
    if search.values is not None and getattr(solver, "warm_start_capable", lambda: False)():
        model.x.set_values(dict(enumerate(search.values.tolist())), skip_validation=True)
        arguments["warmstart"] = True
    if isinstance(solver, PersistentSolver):
        solver.set_instance(model)
    began = time.monotonic()
    highspy.Highs.resetGlobalScheduler(True)  # the solver may be HiGHS, with other threads
    pattern = names.logged_bound if names and isinstance(solver, SystemCallSolver) else None
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "solver.log")
        results = solver.solve(model, **arguments, **({"logfile": str(log)} if pattern else {}))
        bounds = re.findall(pattern, log.read_text(errors="replace")) if pattern else []
    highspy.Highs.resetGlobalScheduler(True)
    timed_out = time.monotonic() - began >= _TIME_SHARE * seconds
    if timed_out and results.solver.termination_condition == Termination.error:
        # That is what Pyomo calls CPLEX's running out of time before it has a solution.
        results.solver.termination_condition = Termination.maxTimeLimit
        return results, None
    bound = float(bounds[-1]) if bounds else None if pattern else results.problem.lower_bound
    return results, bound if bound is not None and abs(bound) < _SOLVER_INFINITY else None


def _pyomo_model(
    task: SimpleNamespace, lower: Any, upper: Any, row_lower: Any, row_upper: Any
) -> Any:
    def finite(value: float) -> float | None:
        return float(value) if math.isfinite(value) else None

    def row(model: Any, i: int) -> Any:
        span = slice(task.indptr[i], task.indptr[i + 1])
        terms = zip(task.data[span].tolist(), task.indices[span].tolist(), strict=True)
        body = pyo.quicksum(a * model.x[j] for a, j in terms) + 0 * model.one
        return finite(row_lower[i]), body, finite(row_upper[i])

    model = pyo.ConcreteModel()
    # It carries the objective's constant, which some solvers would leave out of their bound.
    model.one = pyo.Var(bounds=(1, 1), initialize=1)
    model.x = pyo.Var(
        range(len(task.cost)),
        domain=lambda _, j: pyo.Integers if task.integer[j] else pyo.Reals,
        bounds=lambda _, j: (finite(lower[j]), finite(upper[j])),
    )
    model.rows = pyo.Constraint(range(len(row_lower)), rule=row)
    cost = pyo.quicksum(c * model.x[j] for j, c in enumerate(task.cost.tolist()))
    model.cost = pyo.Objective(expr=cost + task.offset * model.one)
    return model
