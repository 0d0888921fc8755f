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
from paratransit.instances.travel.lazy_matrix import MAX_STORED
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
    """Read an instance.

    Args:
        path: A folder of tables, a workbook, a trip sheet, a benchmark file or `example:NAME`.
        settings: Overrides of settings.toml, as in `{"rules.window": 20}`.

    Returns:
        The instance. Those of `two-run` and `day-ahead` have classes of their own.

    Raises:
        InputError: A file or a setting is wrong. The message gives the place and the remedy.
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
    """Find a plan, check it, and bound its distance from the optimum.

    Ctrl-C, SIGTERM and SIGHUP end the run with the best plan so far, and set
    `details["interrupted"]`.

    Args:
        instance: An instance, or a path that `read` takes.
        method: A heuristic or an exact method of the instance's problem. `auto` runs the first
            heuristic that honours the instance's rules, with a bound or an exact method beside it.
        time_limit: Seconds, not counting reading, compiling and checking. By default the method's
            own, or none if `iterations` is given.
        iterations: The most iterations of a heuristic. With no `time_limit`, the same `seed` and
            `threads` give the same plan.
        gap: Stop once the plan is proven within this share of the optimum, as 0.05 for 5%.
        seed: Of the random numbers.
        threads: By default, one for each core.
        start: A plan to start from, in any form that `check` takes. The result is never worse
            than a start that keeps the rules.
        bound: Whether to compute a lower bound beside a heuristic.
        settings: Overrides, as for `read`.

    Returns:
        The plan, its cost by the checker, the lower bound, the gap and the status.

    Raises:
        InputError: The input is wrong, or the method refuses the instance's rules or size.
        SolverError: A method failed, or gave a plan or a bound that the checker disproves.
    """
    instance = runner.packed(configured(instance, settings))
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
    """Compute a lower bound on the cost of every plan that serves all requests.

    Args:
        instance: An instance, or a path that `read` takes.
        method: A bound or an exact method. `auto` is the strongest that fits the instance.
        time_limit: Seconds, not counting reading and compiling. By default the method's own.
        seed: Of the random numbers.
        threads: By default, one for each core.
        settings: Overrides, as for `read`.

    Returns:
        A result with `bound` and no plan. Its status is `infeasible` if no plan serves all.

    Raises:
        InputError: The input is wrong, or the method refuses the instance's rules or size.
        SolverError: The method failed, or its bound lies above a plan that it found.
    """
    instance = configured(instance, settings)
    problem = find_problem(instance.problem)
    if method == "auto":
        chosen = select_bound(problem, problem.best_bound, instance) or problem.best_bound
    else:
        chosen = find_method(problem, method, "bound", "exact")
    require_method(problem, chosen, instance)
    if not chosen.takes_size(instance):
        raise InputError(
            f"{method} takes at most {MAX_DENSE_REQUESTS:,} requests, at {MAX_STORED:,} places. "
            "Use the method auto or workload."
        )
    job, seconds = new_job(None, 0.0, seed, threads), time_allowed(chosen, time_limit, None)
    taken = runner.run(instance, job, seconds, chosen.load())
    if job.incumbent.plan is not None:  # one met on the way still tests the bound
        to_result(problem, instance, job.incumbent, method, job.seed, taken)
        job.incumbent.plan = None
    return to_result(problem, instance, job.incumbent, method, job.seed, taken)


def check(instance: Source, plan: PlanSource, *, settings: Changes = None) -> Verdict:
    """Check a plan against every rule, and price it.

    Args:
        instance: An instance, or a path that `read` takes.
        plan: A plan or a result, as an object, a dictionary or a JSON file; or the drivers' sheets.
        settings: Overrides, as for `read`.

    Returns:
        Whether the plan is feasible, each rule that it breaks, and its cost.

    Raises:
        InputError: The instance or the plan cannot be read. A broken rule raises nothing.
    """
    instance = configured(instance, settings)
    given = as_given(plan)
    return given.located(find_problem(instance.problem).check(instance, given.plan))


def generate(
    problem: str, out: str | os.PathLike[str], *, seed: int = 0, settings: Changes = None
) -> Instance:
    """Write a random instance.

    Args:
        problem: The problem's name, such as "darp".
        out: The folder to write to. Nothing in it is overwritten.
        seed: The same seed and settings give the same files.
        settings: The generator's parameters, as in `{"requests": 50}`.

    Returns:
        The instance, as `read` gives it from that folder.

    Raises:
        InputError: A parameter is wrong, or another file is in the way, or writing fails.
    """
    generator = importlib.import_module(find_problem(problem).generator)
    recipe = override(generator.Parameters(), settings or {}, "settings")
    files = {
        Path(out, name): text
        for name, text in generator.files(recipe, whole("seed", seed, 0)).items()
    }
    for path, text in files.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == text.encode()):
            raise InputError(f"{path} is there already. Choose another folder, or delete it.")
    write_files(files)
    return read(out)
