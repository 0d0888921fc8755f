"""Users' own heuristics, bounds and models, run and checked as ours are."""

import inspect
import math
import numbers
import os
import re
import runpy
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from paratransit.api.modelling import run_changed
from paratransit.instances.errors import InputError, suggest
from paratransit.instances.rounding import ALLOWANCE
from paratransit.plans.formats.reading import as_plan
from paratransit.plans.job import Job
from paratransit.plans.result import SolverError
from paratransit.problems.problem import DEFAULT_SECONDS, Method
from paratransit.problems.registry import PROBLEMS, find_problem
from paratransit.running.results import post_given

Kind = Literal["heuristic", "bound", "model"]

_KINDS = ("heuristic", "bound", "model")
_OFFERED = ("time_limit", "iterations", "seed", "threads")


@dataclass(frozen=True)
class Registered:
    """A user's function, with the `prepare` and `run` of a method's module."""

    problem: str
    name: str
    kind: Kind
    function: Callable[..., Any]

    @property
    def wanted(self) -> list[str]:
        """Those of the offered arguments that the function takes."""
        parameters = inspect.signature(self.function).parameters
        takes_all = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
        return [name for name in _OFFERED if takes_all or name in parameters]

    def prepare(self, instance: Any) -> None:
        if self.kind == "model":
            from paratransit.models.solver import interface

            interface.require(instance.settings.solver.name)

    def run(self, instance: Any, job: Job) -> None:
        seconds = job.seconds_left
        if job.repeatable:
            seconds = math.inf if "iterations" in self.wanted else DEFAULT_SECONDS
        offered = dict(zip(_OFFERED, (seconds, job.iterations, job.seed, job.threads), strict=True))
        given = self.function(instance, **{name: offered[name] for name in self.wanted})
        if self.kind == "model":
            run_changed(given, job, self.name)
            return
        post = self._post_plan if self.kind == "heuristic" else self._post_bound
        for answer in given if isinstance(given, Iterator) else [given]:
            if answer is not None:
                post(instance, answer, job)
            if job.over:
                return

    def _post_plan(self, instance: Any, answer: Any, job: Job) -> None:
        problem = find_problem(self.problem)
        try:
            plan = as_plan(answer)
        except (InputError, TypeError):
            raise SolverError(f"{self.name} gave {answer!r:.60}, and not a plan.") from None
        verdict = problem.check(instance, plan)
        if not verdict.feasible:
            faults = "; ".join(violation.message for violation in verdict.violations[:3])
            raise SolverError(
                f"The checker failed the plan of {self.name}: {faults or 'it needs times'}."
            )
        if instance.settings.tolerance > ALLOWANCE:  # its times may be rounded
            post_given(problem, instance, plan, job.incumbent)
        else:
            job.incumbent.post_plan(plan, problem.cost(verdict))

    def _post_bound(self, instance: Any, answer: Any, job: Job) -> None:
        if not isinstance(answer, numbers.Real) or math.isnan(answer):
            raise SolverError(f"{self.name} gave {answer!r:.60}, and not a number.")
        find_problem(self.problem).post_bound(job.incumbent, float(answer), self.name)


def register(problem: str, name: str, kind: Kind, function: Callable[..., Any]) -> None:
    """Add a method of your own, for `solve`, `bound`, `validate` and `study`.

    Args:
        problem: The problem that it solves, such as `darp`.
        name: Its name, of letters, digits and hyphens. It replaces a method that was registered
            under the same name.
        kind: A `heuristic` returns a plan and a `bound` a number, or they yield better and better
            ones. A `model` returns a changed model from `build_model`.
        function: Takes the instance, and any of `time_limit` (seconds), `iterations`, `seed` and
            `threads` that it names. The first line of its docstring describes the method.

    Raises:
        InputError: The problem or kind is unknown, the name is malformed or is that of a built-in
            method, or `function` cannot be called.
    """
    found = find_problem(problem)
    if kind not in _KINDS:
        raise InputError(f"A method cannot be of the kind {kind!r}. {suggest(str(kind), _KINDS)}")
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.+-]*", name):
        raise InputError(f"{name!r} cannot name a method. Use letters, digits and hyphens.")
    if not callable(function):
        raise InputError(f"{name}: {function!r:.60} is not a function. Pass it without calling it.")
    if name == "auto" or any(m.name == name and m.ours for m in found.methods):
        raise InputError(f"{problem} has a method {name} already. Choose another name.")
    code = Registered(problem, name, kind, function)
    summary = (inspect.getdoc(function) or "registered by the user").splitlines()[0]
    seconds = DEFAULT_SECONDS if "time_limit" in code.wanted else None
    if kind == "model":
        method = Method(name, "exact", code, summary, found.rules, default_seconds=60)
    else:
        method = Method(name, kind, code, summary, found.rules, default_seconds=seconds)
    others = (m for m in found.methods if m.name != name)
    PROBLEMS[problem] = replace(found, methods=(*others, method))


def registered() -> list[Registered]:
    """The users' methods of every problem."""
    return [m.load() for problem in PROBLEMS.values() for m in problem.methods if not m.ours]


def load_methods(file: str | os.PathLike[str]) -> None:
    """Run a user's Python file, which calls `register`."""
    path = Path(file)
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Name the Python file of your methods.")
    try:
        runpy.run_path(str(path), run_name=f"paratransit_user_{path.stem}")
    except SyntaxError as error:
        where = f"{error.filename or path}, line {error.lineno}"  # perhaps an imported module
        raise InputError(f"{where}: {error.msg}. Correct it.") from None
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {frame.lineno}" for frame in frames if frame.filename == str(path)]
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{path}{''.join(lines[-1:])}: {cause}") from None
