"""The ways in which a study runs its methods: each method with each of its sweeps' values."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from msgspec import structs, to_builtins

from paratransit.instances.errors import InputError
from paratransit.instances.settings.overrides import flatten
from paratransit.instances.settings.section import Section
from paratransit.problems.problem import Problem, Role
from paratransit.problems.registry import find_method
from paratransit.running.arguments import new_job, time_allowed
from paratransit.studies.file import (
    Choices,
    Design,
    Limits,
    Methods,
    Task,
    Values,
    combinations,
    converted,
    listed,
    named,
    refuse_too_many,
    seeds_of,
)

LIMITS = Limits.__struct_fields__
EFFORT = {"time_limit", "iterations"}
TUNING = ("solver", "genetic", "construction", "damp", "online", "two_run.moves_per_route")
"""The settings, and tables of them, that tune a method, and leave the problem as it is."""


def changes_problem(key: str) -> bool:
    return key not in LIMITS and not {key, key.partition(".")[0]} & set(TUNING)


def without_tuning(settings: Any, prefix: str = "") -> Any:
    """The settings, with those that only tune a method reset to their defaults."""
    changes = {}
    for field in structs.fields(settings):
        if prefix + field.name in TUNING:
            changes[field.name] = field.default
        elif isinstance(value := getattr(settings, field.name), Section):
            changes[field.name] = without_tuning(value, f"{prefix}{field.name}.")
    return structs.replace(settings, **changes)


@dataclass(frozen=True)
class Variant:
    method: Methods
    where: str
    label: str
    seeds: list[int]
    limits: Limits
    settings: Values
    """Over those of the study and the instance."""
    of_case: Values
    """What the study's own sweep changes in the problem."""
    swept: Values
    """The other swept values."""
    own_iterations: bool
    """Those of the whole study are only for the methods that count them."""

    def takes(self, instance: str) -> bool:
        return any(
            name == instance or fnmatchcase(instance, name) for name in listed(self.method.only)
        )

    def resolve(self, problem: Problem) -> tuple[Task, Limits]:
        """The task, and only the limits that apply to it. Refuses what the run itself would."""
        try:
            return self._resolve(problem)
        except InputError as error:
            raise InputError(f"{self.where}: {error}") from None

    def _resolve(self, problem: Problem) -> tuple[Task, Limits]:
        name, task, limits = self.method.name, self.method.task, self.limits
        roles: dict[Task | None, tuple[Role, ...]] = {
            None: ("heuristic", "exact", "bound"),
            "solve": ("heuristic", "exact"),
            "bound": ("bound", "exact"),
            "replay": ("heuristic",),
        }
        auto = problem.best_bound if task == "bound" else problem.methods[0]
        method = auto if name == "auto" else find_method(problem, name, *roles[task])
        task = task or ("bound" if method.role == "bound" else "solve")
        if method.role != "heuristic" and not self.own_iterations:
            limits = structs.replace(limits, iterations=None)
        threads = 1 if limits.threads is None else limits.threads
        seconds = time_allowed(method, limits.time_limit, limits.iterations)
        if limits.timeout and limits.time_limit and limits.timeout <= limits.time_limit:
            raise InputError(
                f"timeout would end it before its time limit of {seconds:g} s. Raise it."
            )
        new_job(limits.iterations, limits.gap or 0.0, max(self.seeds), threads)
        if (start := self.method.start) is not None:
            if task != "solve":
                raise InputError(f"{task} takes no start. Remove it.")
            first = problem.methods[0]
            if start.name != "auto":
                first = find_method(problem, start.name, *roles["solve"])
            time_allowed(first, start.time_limit, start.iterations)
        bound = (name == "auto") if limits.bound is None else limits.bound
        gap = limits.gap if task == "solve" else None
        beside = bound if task != "bound" and method.role != "exact" else None
        return task, structs.replace(limits, threads=threads, gap=gap or None, bound=beside)


def variants(design: Design, where: str) -> list[Variant]:
    methods = [Methods(name=given) if isinstance(given, str) else given for given in design.methods]
    unlabelled = Counter(method.name for method in methods if method.label is None)
    found: list[Variant] = []
    for number, method in enumerate(methods, start=1):
        label = method.label or method.name
        if method.label is None and unlabelled[method.name] > 1:
            task = {"task": method.task} if method.task else {}
            label = named(label, task | _limits(method) | dict(flatten(method.settings)))
        found += _of(method, label, design, f"{where}, methods {number}")
    return found


def _of(method: Methods, label: str, design: Design, where: str) -> Iterator[Variant]:
    fixed = _limits(method) | dict(flatten(method.settings))
    outer, inner = combinations(design.sweep, where), combinations(method.sweep, where)
    seeds = seeds_of(method.seeds or design.seeds)
    refuse_too_many(len(outer) * len(inner) * len(seeds), where)
    for of_study in outer:
        of_case = {key: value for key, value in of_study.items() if changes_problem(key)}
        for of_method in inner:
            own = fixed | of_method
            hidden = own.keys() | (EFFORT if own.keys() & EFFORT else set())
            values = {k: v for k, v in (_limits(design) | of_study).items() if k not in hidden}
            swept = {k: v for k, v in of_study.items() if k in values and k not in of_case}
            values |= own
            limits = converted({k: v for k, v in values.items() if k in LIMITS}, Limits, where)
            settings = {key: value for key, value in values.items() if key not in LIMITS}
            swept, counts = swept | of_method, "iterations" in own
            yield Variant(method, where, label, seeds, limits, settings, of_case, swept, counts)


def _limits(choices: Choices) -> Values:
    return {key: value for key, value in to_builtins(choices).items() if key in LIMITS}
