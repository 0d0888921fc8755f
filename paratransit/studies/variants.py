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
    Design,
    Limits,
    MethodBlock,
    RunOptions,
    Task,
    Values,
    as_list,
    combinations,
    parse_as,
    refuse_too_many,
    seeds_of,
    with_values,
)

LIMITS = Limits.__struct_fields__
STOPPING_LIMITS = {"time_limit", "iterations"}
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
    method: MethodBlock
    where: str
    label: str
    seeds: list[int]
    limits: Limits
    settings: Values
    """These override those of the study and the instance."""
    case_settings: Values
    """What the study's own sweep changes in the problem."""
    swept: Values
    """The other swept values."""
    own_iterations: bool
    """Whether the method sets `iterations` itself. The study's apply only to heuristics."""

    def applies_to(self, instance: str) -> bool:
        patterns = as_list(self.method.only)
        return instance in patterns or any(fnmatchcase(instance, name) for name in patterns)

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
    methods = [MethodBlock(name=m) if isinstance(m, str) else m for m in design.methods]
    unlabelled = Counter(method.name for method in methods if method.label is None)
    found: list[Variant] = []
    for number, method in enumerate(methods, start=1):
        label = method.label or method.name
        if method.label is None and unlabelled[method.name] > 1:
            task = {"task": method.task} if method.task else {}
            label = with_values(label, task | _limits(method) | dict(flatten(method.settings)))
        found += _method_variants(method, label, design, f"{where}, methods {number}")
    return found


def _method_variants(
    method: MethodBlock, label: str, design: Design, where: str
) -> Iterator[Variant]:
    fixed = _limits(method) | dict(flatten(method.settings))
    outer, inner = combinations(design.sweep, where), combinations(method.sweep, where)
    seeds = seeds_of(method.seeds or design.seeds)
    refuse_too_many(len(outer) * len(inner) * len(seeds), where)
    for of_study in outer:
        case_settings = {key: value for key, value in of_study.items() if changes_problem(key)}
        for of_method in inner:
            own = fixed | of_method
            hidden = own.keys() | (STOPPING_LIMITS if own.keys() & STOPPING_LIMITS else set())
            values = {k: v for k, v in (_limits(design) | of_study).items() if k not in hidden}
            swept = {k: v for k, v in of_study.items() if k in values and k not in case_settings}
            values |= own
            limits = parse_as({k: v for k, v in values.items() if k in LIMITS}, Limits, where)
            settings = {key: value for key, value in values.items() if key not in LIMITS}
            varied = case_settings, swept | of_method
            counts = "iterations" in own
            yield Variant(method, where, label, seeds, limits, settings, *varied, counts)


def _limits(choices: RunOptions) -> Values:
    return {key: value for key, value in to_builtins(choices).items() if key in LIMITS}
