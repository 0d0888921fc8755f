"""`validate`: draw a case, try every method, and keep what fails."""

import json
import logging
import math
import os
import random
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import get_args

from paratransit.api import solving
from paratransit.instances.errors import InputError
from paratransit.instances.settings import Settings
from paratransit.instances.settings.overrides import flatten, override
from paratransit.plans.formats.reading import as_plan
from paratransit.problems.problem import Method, Problem, Role
from paratransit.problems.registry import PROBLEMS, find_method, find_problem
from paratransit.running.arguments import Changes, whole
from paratransit.validation.case import Case
from paratransit.validation.cases import CaseFamily, case_family
from paratransit.validation.findings import Fault, Validation, record
from paratransit.validation.shrinking import shrink
from paratransit.validation.starts import START, with_start
from paratransit.validation.trial import AUTO, ITERATIONS, Finding, SolvedCase, Trial, try_method

log = logging.getLogger(__name__)

DEFAULT_SECONDS = 50.0
AUTO_EVERY = 5
"""`auto` uses all its time unless it proves its plan, so it is tried on one case in so many."""


def validate(
    problem: str | os.PathLike[str],
    methods: Sequence[str] | None = None,
    *,
    cases: int | None = None,
    time_limit: float | None = None,
    iterations: int = ITERATIONS,
    seed: int = 0,
    settings: Changes = None,
    out: str | os.PathLike[str] = "faults",
) -> Validation:
    """Hold a problem's methods to the checker and to brute force, on small random cases.

    Args:
        problem: A problem's name, or the folder of one small instance, such as a saved fault. A
            `start.json` in the folder is the starting plan.
        methods: The names of the methods. By default all, and `auto` on every fifth case.
        cases: How many cases to draw.
        time_limit: Seconds after which no case is drawn. By default 50, unless `cases` is given.
        iterations: For each heuristic on each case.
        seed: The same seed draws the same cases, in the same order.
        settings: Settings for every case, as in `{"solver.name": "scip"}`.
        out: The folder under which failing cases are saved, shrunk.

    Returns:
        A record of each method, the faults found, and whether the methods passed. Ctrl-C returns
        the cases so far.

    Raises:
        InputError: If an argument is bad, the folder's instance is too large for brute force, or
            every method refused every case.
    """
    if time_limit is not None and not 0 <= time_limit < math.inf:
        raise InputError(f"The time limit cannot be {time_limit}. Give 0 or more seconds.")
    most = math.inf if cases is None else whole("cases", cases, 1)
    limit = (math.inf if cases else DEFAULT_SECONDS) if time_limit is None else time_limit
    saved = problem not in PROBLEMS and os.path.exists(problem)
    given = solving.read(problem, settings=settings) if saved else None
    found = find_problem(given.problem if given else str(problem))
    changes = dict(flatten(settings or {}))
    if override(Settings(), {"problem": found.name} | changes, "settings").problem != found.name:
        raise InputError(f"settings: the problem is {found.name}, and cannot be set here.")
    chosen = _chosen(found, [methods] if isinstance(methods, str) else methods)
    validator = _Validator(
        found, chosen, whole("seed", seed, 0), whole("iterations", iterations, 0), Path(out)
    )
    family = case_family(found.name)
    with _quiet():
        if given:
            if (size := len(given.requests)) > family.max_requests:
                raise InputError(
                    f"{problem}: brute force takes at most {family.max_requests} requests or riders"
                    f", and here are {size:,}. Use `solve` with an exact method, or name a problem."
                )
            file = Path(problem, START)
            start = as_plan(file) if file.is_file() else None
            validator.try_case(SolvedCase(family, given, start), None)
        while not given and validator.cases < most:
            case = _draw(family, seed, validator.cases)
            case = replace(case, settings=case.settings | changes)
            validator.try_case(_solved(family, case), case)
            if validator.seconds >= limit:
                break
    return validator.summary(named=bool(methods))


def _draw(family: CaseFamily, seed: int, number: int) -> Case:
    """Case `number`. Edge cases recur with coprime periods, so that every combination occurs."""
    rng = random.Random(f"{seed}/{number}")
    case = family.draw(rng)
    if number % 7 in (4, 6) and family.with_unlike_depots:
        case = family.with_unlike_depots(rng, case)
    if number % 3 == 2:
        case = family.with_tight_limit(rng, case)
    return with_start(rng, case) if number % 4 == 3 else case


def _solved(family: CaseFamily, case: Case) -> SolvedCase:
    start = case.files.get(START)
    return SolvedCase(family, case.read(), as_plan(json.loads(start)) if start else None)


def _chosen(problem: Problem, names: Sequence[str] | None) -> list[Method]:
    if not names:
        return [*problem.methods, AUTO]
    roles = get_args(Role)
    return [AUTO if n == "auto" else find_method(problem, n, *roles) for n in dict.fromkeys(names)]


@contextmanager
def _quiet() -> Iterator[None]:
    """Odd cases draw warnings that would bury the findings. Ctrl-C ends the drawing."""
    parent = logging.getLogger("paratransit")
    level = parent.level
    log.setLevel(parent.getEffectiveLevel())
    parent.setLevel(logging.ERROR)
    try:
        yield
    except KeyboardInterrupt:
        log.warning("Interrupted. These are the cases so far.")
    finally:
        parent.setLevel(level)
        log.setLevel(logging.NOTSET)


@dataclass
class _Validator:
    problem: Problem
    methods: list[Method]
    seed: int
    iterations: int
    out: Path
    cases: int = 0
    infeasible: int = 0
    seconds: float = 0.0
    """Without compiling and shrinking."""
    trials: dict[str, list[Trial]] = field(default_factory=dict)
    faults: dict[tuple[str, str], Fault] = field(default_factory=dict)

    def try_case(self, solved: SolvedCase, case: Case | None) -> None:
        began = time.monotonic()
        optimum = solved.optimum
        self.seconds += time.monotonic() - began
        for method in self.methods:
            if method is AUTO and self.cases % AUTO_EVERY and len(self.methods) > 1:
                continue
            began = time.monotonic()
            trial = self._try(solved, method)
            took = time.monotonic() - began
            self.seconds += min(took, trial.result.seconds + 0.5) if trial.result else min(took, 1)
            self.trials.setdefault(method.name, []).append(trial)
            for finding in trial.findings:
                if (method.name, finding.check) not in self.faults:
                    self._record_fault(method, finding, case)
        self.cases += 1
        self.infeasible += optimum == math.inf

    def summary(self, named: bool) -> Validation:
        records = tuple(record(m, self.trials.get(m.name, [])) for m in self.methods)
        if self.cases and not any(entry.runs for entry in records):
            refusal = self.trials[self.methods[0].name][0].refusal
            raise InputError(f"Every case was refused, so nothing was validated. {refusal}")
        required = (r for m, r in zip(self.methods, records, strict=True) if named or not m.ours)
        validated = any(r.validated for r in records) and all(r.validated for r in required)
        return Validation(
            problem=self.problem.name,
            seed=self.seed,
            cases=self.cases,
            infeasible=self.infeasible,
            seconds=round(self.seconds, 3),
            passed=validated and not self.faults,
            methods=records,
            faults=tuple(self.faults.values()),
        )

    def _try(self, solved: SolvedCase, method: Method) -> Trial:
        trial = try_method(solved, method, self.seed, self.iterations)
        if trial.result and trial.result.details.get("interrupted"):
            raise KeyboardInterrupt
        return trial

    def _record_fault(self, method: Method, finding: Finding, case: Case | None) -> None:
        key = method.name, finding.check
        self.faults[key] = Fault(*key, finding.message, self.cases + 1, None)
        if case is None:
            return
        log.warning("Case %d shows a fault in %s. Shrinking it.", self.cases + 1, method.name)
        messages = [finding.message]

        def fails(smaller: Case) -> bool:
            try:
                solved = _solved(case_family(self.problem.name), smaller)
            except InputError:
                return False
            trial = self._try(solved, method)
            same = [found.message for found in trial.findings if found.check == finding.check]
            messages.extend(same[:1])
            return bool(same)

        case = case if finding.check == "hang" else shrink(case, fails)
        folders = (self.out / f"{self.problem.name}-{method.name}-{k}" for k in count(1))
        folder = next(path for path in folders if not os.path.exists(path))
        load = "" if method.ours else " --load FILE"
        again = f"paratransit validate . --method {method.name} --seed {self.seed}{load}"
        again += "" if self.iterations == ITERATIONS else f" --iterations {self.iterations}"
        note = {"fault.txt": f"{messages[-1]}\n\nIn this folder, run:\n{again}\n"}
        try:
            replace(case, files=case.files | note).write(folder)
            self.faults[key] = Fault(*key, messages[-1], self.cases + 1, str(folder))
        except InputError as error:
            log.warning("The case is not saved. %s", error)
