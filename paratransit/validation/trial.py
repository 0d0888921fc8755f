"""Runs one method on one case, and checks its answer."""

import json
import math
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

from paratransit.api import solving
from paratransit.instances.errors import InputError
from paratransit.instances.rounding import ALLOWANCE
from paratransit.plans.formats.reading import as_given
from paratransit.plans.job import Incumbent
from paratransit.plans.plan import Plan
from paratransit.plans.result import Result, SolverError
from paratransit.problems.problem import Method
from paratransit.problems.registry import find_problem
from paratransit.running.results import post_start
from paratransit.running.runner import watching
from paratransit.validation.cases import CaseFamily
from paratransit.validation.reasons import false_reasons

AUTO = Method("auto", "heuristic", "", "", frozenset())
ITERATIONS = 1000
SECONDS = {"auto": 1.2, "bound": 2.0, "exact": 10.0}
"""Limits that a sound method seldom reaches on a tiny case."""
MAX_SECONDS = 60.0
"""After so long, a method that has no time limit counts as hung."""
_LONG_ITERATIONS = {"ortools", "pyvrp", "damp", "genetic"}
"""One iteration of these builds or improves a whole plan, so they get a twentieth as many."""


class Finding(NamedTuple):
    check: str
    message: str


@dataclass(frozen=True)
class Trial:
    result: Result | None = None
    findings: tuple[Finding, ...] = ()
    refusal: str | None = None
    gap: float | None = None
    """How far its plan, or else its bound, is from the optimum, as a share of the greater."""
    missed: bool = False
    """Whether it gave no full plan, or no bound, though the case has an optimum."""
    answered: bool = False
    """Whether it gave a plan, a bound or a proof that there is no plan."""


class SolvedCase:
    """A case, with its starting plan and its optimum by brute force."""

    def __init__(self, family: CaseFamily, instance: Any, start: Plan | None) -> None:
        self.family, self.instance, self.start = family, instance, start
        self.problem = find_problem(instance.problem)
        self.able_vehicles = cache(lambda id, alone: family.able_vehicles(instance, id, alone))

    @cached_property
    def optimum(self) -> float:
        return self.family.optimum(self.instance)

    @cached_property
    def start_rank(self) -> tuple[float, float]:
        """The starting plan's unserved requests and cost. Infinite if it breaks a rule."""
        incumbent = Incumbent()
        if self.start is not None:
            post_start(self.problem, self.instance, as_given(self.start), incumbent)
        return len(incumbent.plan.unserved) if incumbent.plan else math.inf, incumbent.cost


def try_method(solved: SolvedCase, method: Method, seed: int, iterations: int) -> Trial:
    """Run the method, and compare its answer with the checker's and with brute force."""
    seen: list[Incumbent] = []

    def watch(seconds: float, limit: float, incumbent: Incumbent) -> None:
        seen.append(incumbent)
        if seconds > MAX_SECONDS:
            incumbent.stop.set()

    token = watching.set(watch)
    try:
        result = _run(solved, method, seed, iterations)
    except InputError as refusal:
        return Trial(refusal=str(refusal))
    except SolverError as error:
        return Trial(findings=(Finding("checker", str(error)),))
    except Exception as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        message = f"It raised {error!r} in {last.filename}, line {last.lineno}."
        return Trial(findings=(Finding("crash", message),))
    finally:
        watching.reset(token)
    if result.seconds > MAX_SECONDS:
        return Trial(findings=(Finding("hang", f"It was still running after {MAX_SECONDS:g} s."),))
    family, instance, optimum = solved.family, solved.instance, solved.optimum
    cost = _cost(family, result)
    findings = list(_plan_findings(solved, result, cost, seen[-1].cost))
    findings += _bound_findings(family, result, optimum)
    if _should_be_optimal(family, instance, method, result) and _above(cost, optimum):
        found = "no full plan" if cost == math.inf else f"a cost of {cost:.6f}"
        findings.append(Finding("exact", f"It finished with {found}. {_optimum_text(optimum)}"))
    if result.plan is not None and method.ours:  # a user's method may give reasons of its own
        findings += [Finding("reason", s) for s in false_reasons(result.plan, solved.able_vehicles)]
    findings += [Finding("rules", message) for message in family.faults(instance, result)]
    answered = result.plan is not None or result.bound is not None or result.status == "infeasible"
    if solved.start is not None and method.role != "bound":  # the plan may be the start's
        return Trial(result, tuple(findings), answered=answered)
    gap = _gap(result.bound if method.role == "bound" else cost, optimum)
    missed = gap is None and optimum < math.inf
    return Trial(result, tuple(findings), gap=gap, missed=missed, answered=answered)


def _run(solved: SolvedCase, method: Method, seed: int, iterations: int) -> Result:
    options: dict[str, Any] = {"seed": seed, "threads": 1}
    if method.role == "bound":
        return solving.bound(solved.instance, method.name, time_limit=SECONDS["bound"], **options)
    if method is AUTO or method.role == "exact":
        options["time_limit"] = SECONDS["auto" if method is AUTO else "exact"]
    elif not method.ours and "iterations" not in method.load().wanted:
        options |= {"time_limit": method.default_seconds and SECONDS["auto"], "bound": False}
    else:
        if method.ours and method.name in _LONG_ITERATIONS:
            iterations = math.ceil(iterations / 20)
        options |= {"iterations": iterations, "bound": False}
    return solving.solve(solved.instance, method.name, start=solved.start, **options)


def _cost(family: CaseFamily, result: Result) -> float:
    """Infinite without a plan that can be set beside the optimum."""
    if result.plan is None or result.objective is None:
        return math.inf
    comparable = not result.plan.unserved or family.partial_plans_count
    return result.objective if comparable else math.inf


def _plan_findings(
    solved: SolvedCase, result: Result, cost: float, claimed: float
) -> Iterator[Finding]:
    """`claimed` is the cost with which the method posted its plan."""
    if _above(solved.optimum, cost):
        message = f"Its plan costs {cost:.6f}, less than can be. {_optimum_text(solved.optimum)}"
        yield Finding("plan", message)
    if result.plan is None or result.objective is None:
        return
    document = json.loads(result.to_json())
    verdict = solving.check(solved.instance, document, settings={"tolerance": ALLOWANCE})
    if not verdict.feasible or _gap(verdict.objective, result.objective):
        faults = [*(fault.message for fault in verdict.violations), f"{verdict.objective:.6f}"]
        yield Finding("checker", f"Saved and read again, its plan gets: {faults[0]}.")
        return
    if solved.start is not None and result.problem == "two-run":
        return  # riders who change vehicle count towards its rank
    checked, (unserved, start_cost) = solved.problem.cost(verdict), solved.start_rank
    if _gap(claimed, checked) and not result.details.get("fresh_scenarios"):
        message = f"It prices its plan at {claimed:.6f}, and the checker at {checked:.6f}."
        yield Finding("cost", message)
    if (len(result.plan.unserved), _above(checked, start_cost)) > (unserved, False):
        yield Finding("start", f"Its plan is worse than its start, which costs {start_cost:.6f}.")


def _bound_findings(family: CaseFamily, result: Result, optimum: float) -> Iterator[Finding]:
    infeasible = result.status == "infeasible" or result.details.get("serving_all_is_infeasible")
    if infeasible and optimum < math.inf and not family.partial_plans_count:
        yield Finding("bound", f"It says that no plan serves everyone. {_optimum_text(optimum)}")
    if result.bound is not None and _above(result.bound, optimum):
        message = f"Its bound, {result.bound:.6f}, is too high. {_optimum_text(optimum)}"
        yield Finding("bound", message)


def _should_be_optimal(family: CaseFamily, instance: Any, method: Method, result: Result) -> bool:
    if result.status == "optimal":
        return True
    if method.role != "exact" or result.seconds > 0.8 * SECONDS["exact"]:
        return False
    return family.exact_on(instance, method.name)


def _above(value: float, other: float) -> bool:
    return value > other + 1e-4 + 1e-7 * min(abs(value), abs(other))


def _gap(value: float | None, optimum: float) -> float | None:
    if value is None or math.inf in (value, optimum):
        return None
    if not _above(value, optimum) and not _above(optimum, value):
        return 0.0
    return abs(value - optimum) / max(abs(value), abs(optimum))


def _optimum_text(optimum: float) -> str:
    return f"Brute force finds {'no full plan' if optimum == math.inf else f'{optimum:.6f}'}."
