"""Problems and methods, by name. Each file in `problems` that has a PROBLEM adds one."""

import importlib
import pkgutil
from operator import attrgetter

from paratransit import problems
from paratransit.instances.errors import InputError, suggest
from paratransit.instances.settings import Settings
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


def idle_settings(settings: Settings) -> list[str]:
    """Those that are given, and that belong to other problems than the one named."""
    foreign = {name for problem in PROBLEMS.values() for name in problem.own_settings}
    foreign -= set(find_problem(settings.problem).own_settings)
    return sorted(name for name in foreign if attrgetter(name)(settings) is not None)
