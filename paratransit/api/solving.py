"""The functions that users call. The command line calls the same ones."""

import importlib
import os
from dataclasses import replace
from pathlib import Path

from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import write_files
from paratransit.instances.formats.readers.source import read_source
from paratransit.instances.routing import Instance
from paratransit.instances.settings.overrides import override
from paratransit.instances.travel.lazy_matrix import MOST_STORED
from paratransit.plans.checker.verdict import Verdict
from paratransit.plans.formats.reading import PlanSource, as_given
from paratransit.plans.result import Result
from paratransit.problems.problem import MAX_DENSE_REQUESTS
from paratransit.problems.registry import find_method, find_problem
from paratransit.problems.selection import require_method, select_bound, select_search
from paratransit.running import runner
from paratransit.running.arguments import Changes, Source, configured, new_job, time_allowed, whole
from paratransit.running.results import post_start, to_result


def read(path: str | os.PathLike[str], *, settings: Changes = None) -> Instance:
    """Read a folder, a benchmark file or `example:NAME`.

    `settings` overrides settings.toml, as in `{"rules.window": 20}`.
    """
    return read_source(path, settings or {})


def solve(
    instance: Source,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    gap: float = 0.0,
    seed: int = 0,
    threads: int | None = None,
    start: PlanSource | None = None,
    bound: bool = True,
    settings: Changes = None,
) -> Result:
    """A checked plan, a lower bound and the gap. Ctrl-C returns the best so far.

    With `iterations` and no `time_limit`, the same `seed` and `threads` give the same plan.
    The result is never worse than a `start` that keeps the rules.
    """
    instance = configured(instance, settings)
    problem = find_problem(instance.problem)
    auto = method == "auto"
    chosen = (
        select_search(problem, instance)
        if auto
        else find_method(problem, method, "heuristic", "exact")
    )
    require_method(problem, chosen, instance)
    seconds = time_allowed(chosen, time_limit, iterations, len(instance.requests))
    job = new_job(iterations, gap, seed, threads)
    beside = problem.proof if auto and seconds is not None else problem.best_bound
    prover = select_bound(problem, beside, instance) if bound and chosen.role != "exact" else None
    if start is not None:
        job = replace(job, start=(first := as_given(start)).plan)
        post_start(problem, instance, first, job.incumbent)
    taken = runner.run(instance, job, seconds, chosen.load(), prover and prover.load(), auto)
    return to_result(problem, instance, job.incumbent, method, job.seed, taken)


def bound(
    instance: Source,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    settings: Changes = None,
) -> Result:
    """A lower bound on every plan that serves all requests, as a result with no plan."""
    instance = configured(instance, settings)
    problem = find_problem(instance.problem)
    if method == "auto":
        chosen = select_bound(problem, problem.best_bound, instance) or problem.best_bound
    else:
        chosen = find_method(problem, method, "bound", "exact")
    require_method(problem, chosen, instance)
    if not chosen.takes_size(instance):
        raise InputError(
            f"{method} takes at most {MAX_DENSE_REQUESTS:,} requests, at {MOST_STORED:,} places. "
            "Use the method auto or workload."
        )
    job, seconds = new_job(None, 0.0, seed, threads), time_allowed(chosen, time_limit, None)
    taken = runner.run(instance, job, seconds, chosen.load())
    if job.incumbent.plan is not None:  # one met on the way still tests the bound
        to_result(problem, instance, job.incumbent, method, job.seed, taken)
        job.incumbent.plan = None
    return to_result(problem, instance, job.incumbent, method, job.seed, taken)


def check(instance: Source, plan: PlanSource, *, settings: Changes = None) -> Verdict:
    """Every rule that a plan breaks, and its cost.

    `plan` is a plan, a result, either as a dictionary or a JSON file, or the drivers' sheets.
    """
    instance = configured(instance, settings)
    given = as_given(plan)
    return given.located(find_problem(instance.problem).check(instance, given.plan))


def generate(
    problem: str, out: str | os.PathLike[str], *, seed: int = 0, settings: Changes = None
) -> Instance:
    """Write a random instance to the folder `out`, and return it. It overwrites nothing."""
    generator = importlib.import_module(find_problem(problem).generator)
    recipe = override(generator.Recipe(), settings or {}, "settings")
    files = {
        Path(out, name): text
        for name, text in generator.files(recipe, whole("seed", seed, 0)).items()
    }
    for path, text in files.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == text.encode()):
            raise InputError(f"{path} is there already. Choose another folder, or delete it.")
    write_files(files)
    return read(out)
