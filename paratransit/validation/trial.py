"""One method on one case, and all that can be wrong with its answer."""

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
from paratransit.validation.reasons import false_reasons

AUTO = Method("auto", "heuristic", "", "", frozenset())
ITERATIONS = 1000
SECONDS = {"auto": 1.2, "bound": 2.0, "exact": 10.0}
"""Limits that a sound method seldom reaches on a tiny case."""
MOST_SECONDS = 60.0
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


class Subject:
    """One case, and what brute force knows of it. `cases` is the problem's module."""

    def __init__(self, cases: Any, instance: Any, start: Plan | None) -> None:
        self.cases, self.instance, self.start = cases, instance, start
        self.problem = find_problem(instance.problem)
        self.servers = cache(lambda id, alone: cases.servers(instance, id, alone))

    @cached_property
    def optimum(self) -> float:
        return self.cases.optimum(self.instance)

    @cached_property
    def start_rank(self) -> tuple[float, float]:
        """The starting plan's unserved requests and cost. Infinite if it breaks a rule."""
        incumbent = Incumbent()
        if self.start is not None:
            post_start(self.problem, self.instance, as_given(self.start), incumbent)
        return len(incumbent.plan.unserved) if incumbent.plan else math.inf, incumbent.cost


def try_method(subject: Subject, method: Method, seed: int, iterations: int) -> Trial:
    """Run the method, and compare its answer with the checker's and with brute force."""
    seen: list[Incumbent] = []

    def watch(seconds: float, limit: float, incumbent: Incumbent) -> None:
        seen.append(incumbent)
        if seconds > MOST_SECONDS:
            incumbent.stop.set()

    token = watching.set(watch)
    try:
        result = _run(subject, method, seed, iterations)
    except InputError as refusal:
        return Trial(refusal=str(refusal))
    except SolverError as error:
        return Trial(findings=(Finding("checker", str(error)),))
    except Exception as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        said = f"It raised {error!r} in {last.filename}, line {last.lineno}."
        return Trial(findings=(Finding("crash", said),))
    finally:
        watching.reset(token)
    if result.seconds > MOST_SECONDS:
        return Trial(findings=(Finding("hang", f"It was still running after {MOST_SECONDS:g} s."),))
    cases, instance, optimum = subject.cases, subject.instance, subject.optimum
    cost = _cost(cases, result)
    findings = [*_of_plan(subject, result, cost, seen[-1].cost), *_of_bound(cases, result, optimum)]
    if _should_be_optimal(cases, instance, method, result) and _above(cost, optimum):
        found = "no full plan" if cost == math.inf else f"a cost of {cost:.6f}"
        findings.append(Finding("exact", f"It finished with {found}. {_brute(optimum)}"))
    if result.plan is not None and method.ours:  # a user's method may give reasons of its own
        findings += [Finding("reason", s) for s in false_reasons(result.plan, subject.servers)]
    if hasattr(cases, "faults"):
        findings += [Finding("rules", said) for said in cases.faults(instance, result)]
    answered = result.plan is not None or result.bound is not None or result.status == "infeasible"
    if subject.start is not None and method.role != "bound":  # the plan may be the start's
        return Trial(result, tuple(findings), answered=answered)
    gap = _gap(result.bound if method.role == "bound" else cost, optimum)
    missed = gap is None and optimum < math.inf
    return Trial(result, tuple(findings), gap=gap, missed=missed, answered=answered)


def _run(subject: Subject, method: Method, seed: int, iterations: int) -> Result:
    options: dict[str, Any] = {"seed": seed, "threads": 1}
    if method.role == "bound":
        return solving.bound(subject.instance, method.name, time_limit=SECONDS["bound"], **options)
    if method is AUTO or method.role == "exact":
        options["time_limit"] = SECONDS["auto" if method is AUTO else "exact"]
    elif not method.ours and "iterations" not in method.load().wanted:
        options |= {"time_limit": method.default_seconds and SECONDS["auto"], "bound": False}
    else:
        if method.ours and method.name in _LONG_ITERATIONS:
            iterations = math.ceil(iterations / 20)
        options |= {"iterations": iterations, "bound": False}
    return solving.solve(subject.instance, method.name, start=subject.start, **options)


def _cost(cases: Any, result: Result) -> float:
    """Infinite without a plan that can be set beside the optimum."""
    if result.plan is None or result.objective is None:
        return math.inf
    comparable = not result.plan.unserved or getattr(cases, "PARTIAL_PLANS_COUNT", False)
    return result.objective if comparable else math.inf


def _of_plan(subject: Subject, result: Result, cost: float, claimed: float) -> Iterator[Finding]:
    """`claimed` is the cost with which the method posted its plan."""
    if _above(subject.optimum, cost):
        said = f"Its plan costs {cost:.6f}, less than can be. {_brute(subject.optimum)}"
        yield Finding("plan", said)
    if result.plan is None or result.objective is None:
        return
    document = json.loads(result.to_json())
    verdict = solving.check(subject.instance, document, settings={"tolerance": ALLOWANCE})
    if not verdict.feasible or _gap(verdict.objective, result.objective):
        faults = [*(fault.message for fault in verdict.violations), f"{verdict.objective:.6f}"]
        yield Finding("checker", f"Saved and read again, its plan gets: {faults[0]}.")
        return
    if subject.start is not None and result.problem == "two-run":
        return  # riders who change vehicle count towards its rank
    checked, (unserved, start_cost) = subject.problem.cost(verdict), subject.start_rank
    if _gap(claimed, checked) and not result.details.get("fresh_scenarios"):
        said = f"It prices its plan at {claimed:.6f}, and the checker at {checked:.6f}."
        yield Finding("cost", said)
    if (len(result.plan.unserved), _above(checked, start_cost)) > (unserved, False):
        yield Finding("start", f"Its plan is worse than its start, which costs {start_cost:.6f}.")


def _of_bound(cases: Any, result: Result, optimum: float) -> Iterator[Finding]:
    infeasible = result.status == "infeasible" or result.details.get("serving_all_is_infeasible")
    if infeasible and optimum < math.inf and not getattr(cases, "PARTIAL_PLANS_COUNT", False):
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
