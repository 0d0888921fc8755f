"""Runs a method and a bound in threads under one time limit. The main thread takes interrupts."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from typing import Any

from paratransit.instances.routing import Instance
from paratransit.plans.job import Incumbent, Job
from paratransit.running.signals import on_interrupt

log = logging.getLogger(__name__)

Work = Callable[[Job], None]
Watcher = Callable[[float, float, Incumbent], None]
"""Called ten times a second with the elapsed seconds, the time limit and the incumbent."""

watching: ContextVar[Watcher | None] = ContextVar("watching", default=None)

BOUND_SHARE = 0.25
"""Beside a heuristic that the user names, the bound has one core for this share of the time."""
GRACE_SECONDS = 1.5
"""How long a method that should have stopped is waited for."""


def run(
    instance: Any,
    job: Job,
    seconds: float | None,
    main: Any,
    prover: Any = None,
    auto: bool = False,
) -> float:
    """Run `main`, and `prover` beside it, on the job's incumbent. Returns the seconds taken.

    Both have `prepare` and `run`, as `plans.job` describes. With `auto`, the prover may work for
    the whole time, and otherwise for `BOUND_SHARE` of it.
    """
    instance = packed(instance)
    work = _noting_timeout(_prepared(main, instance))
    prove = prover and _prepared(prover, instance)
    began, limit = time.monotonic(), math.inf if seconds is None else seconds
    job.incumbent.began = began
    job, share = replace(job, deadline=began + limit), 1.0 if auto else BOUND_SHARE
    if prover is None:
        tasks = [lambda: work(job)]
    elif job.threads > 1 and not job.repeatable:
        tasks = _concurrently(job, work, prove, share)
    elif auto and not job.repeatable and job.iterations is None:
        tasks = [lambda: _interleaved(job, work, prove)]
    else:
        tasks = [lambda: _sequentially(job, work, prove)]
    watcher = watching.get()

    def tick() -> None:
        if watcher is not None:
            watcher(time.monotonic() - began, limit, job.incumbent)

    tick()
    _supervise(job, tasks, tick)
    with suppress(KeyboardInterrupt):  # it has nothing left to stop
        tick()
    return time.monotonic() - began


def _noting_timeout(work: Work) -> Work:
    def noted(job: Job) -> None:
        job.incumbent.timed_out = not job.repeatable  # it stays so if the method is given up on
        work(job)
        job.incumbent.timed_out = not job.seconds_left

    return noted


def packed(instance: Any) -> Any:
    """One `ProblemData` for all the methods of a run, if the problem is a routing problem."""
    from paratransit.instances.arrays.problem_data import pack

    return pack(instance) if isinstance(instance, Instance) else instance


def _prepared(module: Any, instance: Any) -> Work:
    prepared = module.prepare(instance)
    return partial(module.run, instance if prepared is None else prepared)


def _concurrently(job: Job, main: Work, prover: Work, share: float) -> list[Callable[[], None]]:
    """Two tasks: the search, and the prover, which borrows one of the search's threads."""
    ended = threading.Event()
    proving = replace(job.part(share), threads=1, iterations=None)
    if job.iterations is not None:
        proving = replace(proving, stop_events=(ended,))

    def search() -> None:
        main(job)
        ended.set()

    def prove() -> None:
        # A plan to start from and to prune with is worth a moment's wait.
        waiting = proving.part(0.1)
        while job.incumbent.plan is None and not waiting.over and not ended.wait(0.01):
            pass
        job.bound_running.set()
        prover(proving)
        job.bound_running.clear()

    return [search, prove]


def _interleaved(job: Job, search: Work, prover: Work) -> None:
    """On one thread, a proof needs a plan to start from, and may spare the rest of the search."""
    seconds = job.seconds_left
    search(job.within_seconds(min(0.05 * seconds, 1.0)))
    if not job.over:
        prover(job.within_seconds(0.5 * seconds))
    if not job.over:
        search(job)


def _sequentially(job: Job, main: Work, prover: Work) -> None:
    """The search, then the bound. With no time limit, the bound's share is of the search's time."""
    began, limit = time.monotonic(), job.seconds_left
    main(job.within_seconds((1 - BOUND_SHARE) * limit))
    if not job.over:
        took = time.monotonic() - began if job.repeatable else limit
        proving = job.within_seconds(max(BOUND_SHARE * took, 0.5))
        prover(replace(proving, iterations=None))


def _supervise(job: Job, tasks: list[Callable[[], None]], tick: Callable[[], None]) -> None:
    """Run each task in a thread until all end, one fails, time is up or the user interrupts."""
    errors: list[BaseException] = []
    ends = [threading.Event() for _ in tasks]

    def guarded(task: Callable[[], None], end: threading.Event) -> None:
        try:
            task()
        except BaseException as error:
            errors.append(error)
            job.incumbent.stop.set()
        finally:
            end.set()

    def stopped() -> bool:
        return job.incumbent.stop.is_set() or "interrupted" in job.incumbent.details

    def wait_until(deadline: float, stop_early: bool) -> None:
        for end in ends:
            while time.monotonic() < deadline and not (stop_early and stopped()):
                if end.wait(min(0.1, deadline - time.monotonic())):
                    break
                tick()

    def interrupt() -> None:
        # A signal handler may run while the main thread holds a lock, so it takes none.
        job.incumbent.details["interrupted"] = True

    with on_interrupt(interrupt):
        try:
            for task, end in zip(tasks, ends, strict=True):
                threading.Thread(target=guarded, args=(task, end), daemon=True).start()
            wait_until(job.deadline + GRACE_SECONDS, stop_early=True)
        except KeyboardInterrupt:  # raised by a handler of the program's own
            interrupt()
        finally:
            job.incumbent.stop.set()
        with suppress(KeyboardInterrupt):
            wait_until(min(job.deadline, time.monotonic()) + GRACE_SECONDS, stop_early=False)
    if "interrupted" in job.incumbent.details:
        log.warning("Interrupted. This is the best found so far.")
    if errors:
        raise errors[0]
