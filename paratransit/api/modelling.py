"""Pyomo models for the user to change and solve. Pyomo is imported on first use."""

import math
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.plans.job import Incumbent, Job, cost_tolerance
from paratransit.plans.result import Result, SolverError
from paratransit.problems.problem import Method
from paratransit.problems.registry import find_method, find_problem
from paratransit.problems.selection import require_method
from paratransit.running import runner
from paratransit.running.arguments import Changes, Source, configured, new_job, time_allowed
from paratransit.running.results import to_result

_INTEGRALITY = 1e-9


@dataclass(frozen=True)
class _Origin:
    """What a model was built from. A clone of the model shares it."""

    instance: Any
    method: Method

    def __deepcopy__(self, memo: dict[int, Any]) -> "_Origin":
        return self


def build_model(instance: Source, method: str = "auto", *, settings: Changes = None) -> Any:
    """Build the Pyomo model of an exact method, to change and then pass to `solve_model`.

    Args:
        instance: An instance, or whatever `read` takes.
        method: The exact method. `auto` is the strongest that accepts the instance.
        settings: Changes to the instance's settings, by dotted name.

    Returns:
        A `ConcreteModel`, with the components that the problem's page lists. `plan_cost` is the
        objective as an expression. `symmetry`, where there is one, is deactivated: it would be
        wrong beside a constraint that tells identical vehicles apart.

    Raises:
        InputError: The instance or a setting is wrong, the method has no Pyomo model, or it
            refuses the instance for a rule or for its size.
    """
    import pyomo.environ as pyo

    from paratransit.models.solver.translation import the_objective

    instance = runner.packed(configured(instance, settings))
    chosen = formulation_for(instance, method)
    model = chosen.load().FORMULATION.build(instance)
    if (symmetry := model.component("symmetry")) is not None:
        symmetry.deactivate()
    model.plan_cost = pyo.Expression(expr=the_objective(model).expr)
    model._paratransit = _Origin(instance, chosen)
    model._binaries = [x for x in model.component_data_objects(pyo.Var) if x.is_binary()]
    return model


def formulation_for(instance: Any, method: str) -> Method:
    """The exact method, prepared for the instance. `auto` is the last listed that accepts it."""
    problem = find_problem(instance.problem)
    exact = [m for m in problem.methods if m.role == "exact" and hasattr(m.load(), "FORMULATION")]
    wanted = exact[::-1] if method == "auto" else [find_method(problem, method, "exact")]
    if not wanted or wanted[0] not in exact:
        choices = ", ".join(m.name for m in exact)
        raise InputError(f"{method} has no Pyomo model. Choose from: {choices}.")
    refusals = []
    for chosen in wanted:
        try:
            require_method(problem, chosen, instance)
            chosen.load().prepare(instance)
            chosen.load().FORMULATION.check_size(instance)
        except InputError as refusal:
            refusals.append(refusal)
        else:
            return chosen
    raise refusals[0]


def solve_model(
    model: Any,
    *,
    time_limit: float | None = None,
    gap: float = 0.0,
    seed: int = 0,
    threads: int | None = None,
    relax: bool = False,
) -> Result:
    """Solve a model from `build_model`, and check its plan, with its times, against the instance.

    Args:
        model: The model or a clone of it. It must stay linear. The values of its integer
            variables are the warm start, and the solution is left in its variables.
        time_limit: Seconds. The default is 60.
        gap: The relative gap at which to stop.
        seed: The solver's random seed.
        threads: The solver's threads. The default is every core.
        relax: Whether to solve the linear relaxation, which gives a bound and no plan.

    Returns:
        A result as from `solve`. Its `bound`, `gap`, `optimal` and `infeasible` speak of the plans
        that the changed model allows. `objective` is always the plan's cost, so a model with
        another objective gives no `bound`. `details` has the model's own `model_status`,
        `model_objective` and `model_bound`. Where relaxed binaries take fractions there is no
        plan: the status is `unknown`, and `details` has `relaxed`.

    Raises:
        InputError: The model is not from `build_model`, is not linear, is unbounded, or allows a
            plan that breaks a rule; an argument is out of range; or the solver is not installed.
        SolverError: The solver failed.
    """
    from paratransit.models.solver import interface
    from paratransit.models.solver.program import Outcome

    if (origin := _origin(model)) is None:
        raise InputError("solve_model takes a model that build_model made, or a clone of one.")
    instance, method, outcomes = origin.instance, origin.method, [Outcome()]
    module = SimpleNamespace(
        prepare=lambda _: interface.require(instance.settings.solver.name),
        run=lambda _, job: outcomes.append(_solve(model, origin, job, relax)),
    )
    job, seconds = new_job(None, gap, seed, threads), time_allowed(method, time_limit, None)
    taken = runner.run(instance, job, seconds, module)
    name = f"{method.name}, {'relaxed' if relax else 'as changed'}"
    if fault := _post(model, origin, outcomes[-1], job.incumbent, name, relax):
        raise InputError(
            f"The changed model allows a plan that breaks a rule: {fault}. Keep the model's own "
            "constraints and bounds; to ease a rule, change the instance."
        )
    problem = find_problem(instance.problem)
    return to_result(problem, instance, job.incumbent, method.name, job.seed, taken)


def run_changed(model: Any, job: Job, name: str) -> None:
    """Solve the model that a user's method has built."""
    if (origin := _origin(model)) is None:
        raise SolverError(f"{name} gave no model that build_model made, nor a clone of one.")
    if fault := _post(model, origin, _solve(model, origin, job), job.incumbent, name):
        raise SolverError(f"The checker failed the plan of {name}: {fault}.")


def _origin(model: Any) -> _Origin | None:
    return origin if isinstance(origin := getattr(model, "_paratransit", None), _Origin) else None


def _solve(model: Any, origin: _Origin, job: Job, relax: bool = False) -> Any:
    from paratransit.models.solver import interface

    options = origin.method.load().FORMULATION.options
    solver = origin.instance.settings.solver.name
    return interface.solve(model, job, solver=solver, options=options, relax=relax)


def _is_fractional(model: Any) -> bool:
    """Whether a variable that was built as a binary holds anything but 0 or 1."""
    values = (x.value or 0 for x in model._binaries)
    return any(min(abs(value), abs(value - 1)) > _INTEGRALITY for value in values)


def _post(
    model: Any,
    origin: _Origin,
    outcome: Any,
    incumbent: Incumbent,
    name: str,
    relaxed: bool = False,
) -> str | None:
    """Post the model's plan and bound. Returns the first rule that the plan breaks, if any."""
    from paratransit.models.solver.translation import same_terms, the_objective

    objective, formulation = the_objective(model), origin.method.load().FORMULATION
    incumbent.details["model_status"] = outcome.status
    for key, value in (("model_objective", outcome.objective), ("model_bound", outcome.bound)):
        if math.isfinite(value):
            incumbent.details[key] = int(objective.sense) * value
    bounds_cost = objective.is_minimizing() and same_terms(objective, model.plan_cost)
    if relaxed or (outcome.values is not None and _is_fractional(model)):
        incumbent.details["relaxed"] = True
    elif outcome.values is not None:
        plan = formulation.read_plan(origin.instance, model)
        problem = find_problem(origin.instance.problem)
        verdict = problem.check(origin.instance, plan)
        if not verdict.feasible:
            return verdict.violations[0].message
        incumbent.post_plan(plan, cost := problem.cost(verdict))
        # A constraint can force a variable that only prices the plan above its true value.
        bounds_cost &= outcome.bound <= cost + cost_tolerance(cost)
    if formulation.proves and (bounds_cost or outcome.status == "infeasible"):
        incumbent.post_bound(outcome.bound, name)
    return None
