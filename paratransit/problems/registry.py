"""Problems and methods, by name. Each file in `problems` that has a PROBLEM adds one."""

import importlib
import pkgutil
from collections.abc import Iterable

from paratransit import problems
from paratransit.instances.errors import InputError, suggest
from paratransit.instances.ineffective_settings import among
from paratransit.problems.problem import Method, Problem, Role

_MODULES = [
    importlib.import_module(f"{problems.__name__}.{found.name}")
    for found in pkgutil.iter_modules(problems.__path__)
]
PROBLEMS: dict[str, Problem] = {
    m.PROBLEM.name: m.PROBLEM for m in _MODULES if hasattr(m, "PROBLEM")
}


def find_problem(name: str) -> Problem:
    if name not in PROBLEMS:
        raise InputError(f"There is no problem {name!r}. {suggest(name, PROBLEMS)}")
    return PROBLEMS[name]


def find_method(problem: Problem, name: str, *roles: Role) -> Method:
    methods = {method.name: method for method in problem.methods}
    fitting = [method.name for method in problem.methods if method.role in roles]
    if name not in methods:
        raise InputError(f"{problem.name} has no method {name!r}. {suggest(name, fitting)}")
    if name not in fitting:
        raise InputError(
            f"{name} is of the kind '{methods[name].role}', and cannot be used here. "
            f"Choose from: {', '.join(fitting)}."
        )
    return methods[name]


def idle_settings(problem: str, given: Iterable[str]) -> list[str]:
    """Those of the `given` settings that only other problems read."""
    foreign = {name for other in PROBLEMS.values() for name in other.own_settings}
    own = among(given, find_problem(problem).own_settings)
    return [name for name in among(given, foreign) if name not in own]
