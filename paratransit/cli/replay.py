"""The `replay` command."""

from typing import Annotated

from typer import Option

from paratransit.api import solving
from paratransit.cli import options
from paratransit.cli.output import kept_on_failure, output_result
from paratransit.cli.progress import progress
from paratransit.dispatch.replay import replay as replay_day
from paratransit.reports.outputs import result_paths

TimeLimit = Annotated[
    float | None,
    Option("--time-limit", metavar="SECONDS", help="For the day and its bound. Default: none."),
]
Iterations = Annotated[
    int | None, Option("--iterations", metavar="N", help="Of improvement after each call.")
]


def replay(
    instance: options.InstanceName,
    method: options.MethodName = "auto",
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    no_bound: options.NoBound = False,
    settings: options.Set = None,
    out: options.PlanOut = None,
    as_json: options.Json = False,
) -> None:
    """A day of calls, answered one by one."""
    options.prepare_methods()
    day = solving.read(instance, settings=options.changes(settings))
    paths = result_paths(day, out)
    with progress():
        result = replay_day(
            day,
            method,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            bound=not no_bound,
        )
    with kept_on_failure(result):
        output_result(day, result, paths, as_json)
