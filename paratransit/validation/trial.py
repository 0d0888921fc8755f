"""One method on one case, and all that can be wrong with its answer."""

import json
import math
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from paratransit.api import solving
from paratransit.instances.errors import InputError
from paratransit.plans.result import Result, SolverError
from paratransit.problems.problem import Method

AUTO = Method("auto", "heuristic", "", "", frozenset())
ITERATIONS = 1000
SECONDS = {"auto": 1.2, "bound": 2.0, "exact": 10.0}
"""Limits that a sound method seldom reaches on a tiny case."""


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


def try_method(
    cases: Any, instance: Any, optimum: float, method: Method, seed: int, iterations: int
) -> Trial:
    """`cases` is the problem's module in `validation.cases`."""
    try:
        result = _run(instance, method, seed, iterations)
    except InputError as refusal:
        return Trial(refusal=str(refusal))
    except SolverError as error:
        return Trial(findings=(Finding("checker", str(error)),))
    except Exception as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        said = f"It raised {error!r} in {last.filename}, line {last.lineno}."
        return Trial(findings=(Finding("crash", said),))
    cost = _cost(cases, result)
    findings = [*_of_plan(instance, result, cost, optimum), *_of_bound(cases, result, optimum)]
    if _should_be_optimal(cases, instance, method, result) and _above(cost, optimum):
        found = "no full plan" if cost == math.inf else f"a cost of {cost:.6f}"
        findings.append(Finding("exact", f"It finished with {found}. {_brute(optimum)}"))
    if hasattr(cases, "faults"):
        findings += [Finding("rules", said) for said in cases.faults(instance, result)]
    value = result.bound if method.role == "bound" else cost
    return Trial(result, tuple(findings), gap=_gap(value, optimum))


def _run(instance: Any, method: Method, seed: int, iterations: int) -> Result:
    common: dict[str, Any] = {"seed": seed, "threads": 1}
    if method.role == "bound":
        return solving.bound(instance, method.name, time_limit=SECONDS["bound"], **common)
    if method is AUTO or method.role == "exact":
        seconds = SECONDS["auto" if method is AUTO else "exact"]
        return solving.solve(instance, method.name, time_limit=seconds, **common)
    if not method.ours and "iterations" not in method.load().wanted:
        limit = method.default_seconds and SECONDS["auto"]
        return solving.solve(instance, method.name, time_limit=limit, bound=False, **common)
    return solving.solve(instance, method.name, iterations=iterations, bound=False, **common)


def _cost(cases: Any, result: Result) -> float:
    """Infinite without a plan that can be set beside the optimum."""
    if result.plan is None or result.objective is None:
        return math.inf
    comparable = not result.plan.unserved or getattr(cases, "PARTIAL_PLANS_COUNT", False)
    return result.objective if comparable else math.inf


def _of_plan(instance: Any, result: Result, cost: float, optimum: float) -> Iterator[Finding]:
    if result.plan is not None and result.objective is not None:
        verdict = solving.check(instance, json.loads(result.to_json()))
        if not verdict.feasible or _gap(verdict.objective, result.objective):
            said = [*(fault.message for fault in verdict.violations), f"{verdict.objective:.6f}"]
            yield Finding("checker", f"Saved and read again, its plan gets: {said[0]}.")
    if _above(optimum, cost):
        yield Finding("plan", f"Its plan costs {cost:.6f}, less than can be. {_brute(optimum)}")


def _of_bound(cases: Any, result: Result, optimum: float) -> Iterator[Finding]:
    hopeless = result.status == "infeasible" or result.details.get("serving_all_is_infeasible")
    if hopeless and optimum < math.inf and not getattr(cases, "PARTIAL_PLANS_COUNT", False):
        yield Finding("bound", f"It says that no plan serves everyone. {_brute(optimum)}")
    if result.bound is not None and _above(result.bound, optimum):
        yield Finding("bound", f"Its bound, {result.bound:.6f}, is too high. {_brute(optimum)}")


def _should_be_optimal(cases: Any, instance: Any, method: Method, result: Result) -> bool:
    if result.status == "optimal":
        return True
    if method.role != "exact" or result.seconds > 0.8 * SECONDS["exact"]:
        return False
    return not hasattr(cases, "exact_on") or bool(cases.exact_on(instance, method.name))


def _above(value: float, other: float) -> bool:
    return value > other + 1e-4 + 1e-7 * min(abs(value), abs(other))


def _gap(value: float | None, optimum: float) -> float | None:
    if value is None or math.inf in (value, optimum):
        return None
    if not _above(value, optimum) and not _above(optimum, value):
        return 0.0
    return abs(value - optimum) / max(abs(value), abs(optimum))


def _brute(optimum: float) -> str:
    return f"Brute force finds {'no full plan' if optimum == math.inf else f'{optimum:.6f}'}."
