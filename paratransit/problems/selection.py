"""The one place that compares the rules an instance uses with those that a method supports."""

import logging
from collections.abc import Iterable
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.instances.rules import Rule, rules_used
from paratransit.problems.problem import Method, Problem

log = logging.getLogger(__name__)


def unsupported_rules(problem: Problem, method: Method, instance: Any) -> list[Rule]:
    """The instance's rules that the method neither honours nor may relax."""
    supported = (method.honours | method.relaxes) & problem.rules
    return rules_used(instance, without=supported | problem.unused_rules)


def require_problem(problem: Problem, instance: Any) -> None:
    """Refuse a rule that the problem's checker does not know, and warn of those it does not use."""
    if foreign := rules_used(instance, without=problem.rules | problem.unused_rules):
        raise InputError(
            f"The problem {problem.name} cannot honour {_listed(foreign)}. "
            "Choose another problem, or take that out of the instance."
        )
    for rule in sorted(problem.unused_rules, key=lambda rule: rule.description):
        if rule.used_by(instance):
            log.warning("The problem %s does not use %s.", problem.name, rule.description)


def require_method(problem: Problem, method: Method, instance: Any) -> None:
    """Refuse, by name, the rules that the method would ignore."""
    if missing := unsupported_rules(problem, method, instance):
        peers = (m for m in problem.methods if (m.role == "bound") == (method.role == "bound"))
        able = [m.name for m in peers if not unsupported_rules(problem, m, instance)]
        remedy = f"Use {' or '.join(able[:3])}." if able else "Take that out of the instance."
        raise InputError(f"{method.name} cannot honour {_listed(missing)}. {remedy}")


def select_search(problem: Problem, instance: Any) -> Method:
    """The heuristic that `auto` runs. If none fits it is the first, which will refuse."""
    heuristics = [method for method in problem.methods if method.role == "heuristic"]
    return _first_fitting(problem, heuristics, instance) or heuristics[0]


def select_bound(problem: Problem, preferred: Method, instance: Any) -> Method | None:
    """The preferred bound, or else the first of ours that takes the instance's rules and size."""
    bounds = (method for method in problem.methods if method.role == "bound" and method.ours)
    chosen = _first_fitting(problem, (preferred, problem.best_bound, *bounds), instance)
    if chosen is None:
        missing = unsupported_rules(problem, problem.best_bound, instance)
        log.warning("There is no bound that is valid with %s.", _listed(missing) or "so many trips")
    return chosen


def _first_fitting(problem: Problem, methods: Iterable[Method], instance: Any) -> Method | None:
    fitting = (m for m in methods if not unsupported_rules(problem, m, instance))
    return next((method for method in fitting if method.takes_size(instance)), None)


def _listed(rules: list[Rule]) -> str:
    return ", nor ".join(rule.description for rule in rules)
