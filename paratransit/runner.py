"""Runs a method and a bound within one time limit, and minds the clock and Ctrl-C for them."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from paratransit.plans.job import Board, Job

log = logging.getLogger(__name__)

Watcher = Callable[[float, float, Board], None]
"""Is told the seconds gone, the time limit and the board, ten times a second."""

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
    """Fill the job's board, and return the seconds taken. The methods are given as modules."""
    for module in filter(None, (main, prover)):
        module.prepare(instance)
    began, limit = time.monotonic(), math.inf if seconds is None else seconds
    job, share = replace(job, deadline=began + limit), 1.0 if auto else BOUND_SHARE
    if prover is None:
        tasks = [lambda: main.run(instance, job)]
    elif job.threads > 1 and not job.repeatable:
        tasks = _side_by_side(instance, job, main, prover, share)
    elif auto and not job.repeatable and job.iterations is None:
        tasks = [lambda: _take_turns(instance, job, main, prover)]
    else:
        tasks = [lambda: _bound_afterwards(instance, job, main, prover)]
    watcher = watching.get()
    _supervise(job, tasks, lambda: watcher and watcher(time.monotonic() - began, limit, job.board))
    return time.monotonic() - began


def _side_by_side(
    instance: Any, job: Job, main: Any, prover: Any, share: float
) -> list[Callable[[], None]]:
    ended = threading.Event()
    proving = replace(job.within_seconds(share * job.seconds_left), threads=1, iterations=None)
    if job.iterations is not None:
        proving = replace(proving, halts=(ended,))

    def search() -> None:
        main.run(instance, job)
        ended.set()

    def prove() -> None:
        # A plan to start from and to prune with is worth a moment's wait.
        patience = proving.within_seconds(0.1 * proving.seconds_left)
        while job.board.plan is None and not patience.over and not ended.wait(0.01):
            pass
        job.lent.set()
        prover.run(instance, proving)
        job.lent.clear()

    return [search, prove]


def _take_turns(instance: Any, job: Job, search: Any, prover: Any) -> None:
    """On one thread, a proof needs a plan to start from, and may spare the rest of the search."""
    seconds = job.seconds_left
    search.run(instance, job.within_seconds(min(0.05 * seconds, 1.0)))
    if not job.over:
        prover.run(instance, job.within_seconds(0.5 * seconds))
    if not job.over:
        search.run(instance, job)


def _bound_afterwards(instance: Any, job: Job, main: Any, prover: Any) -> None:
    """With no time limit, the bound's share is of the time that the search took."""
    began, limit = time.monotonic(), job.seconds_left
    main.run(instance, job.within_seconds((1 - BOUND_SHARE) * limit))
    if not job.over:
        took = time.monotonic() - began if job.repeatable else limit
        proving = job.within_seconds(max(BOUND_SHARE * took, 0.5))
        prover.run(instance, replace(proving, iterations=None))


def _supervise(job: Job, tasks: list[Callable[[], None]], tick: Callable[[], Any]) -> None:
    errors: list[BaseException] = []
    ends = [threading.Event() for _ in tasks]

    def guarded(task: Callable[[], None], end: threading.Event) -> None:
        try:
            task()
        except BaseException as error:
            errors.append(error)
            job.board.stop.set()
        finally:
            end.set()

    give_up = job.deadline + GRACE_SECONDS
    try:
        for task, end in zip(tasks, ends, strict=True):
            threading.Thread(target=guarded, args=(task, end), daemon=True).start()
        while (
            waiting := [end for end in ends if not end.is_set()]
        ) and not job.board.stop.is_set():
            if time.monotonic() > give_up:
                break
            waiting[0].wait(0.1)
            tick()
    except KeyboardInterrupt:
        log.warning("Interrupted. This is the best found so far.")
        job.board.details["interrupted"] = True
    finally:
        job.board.stop.set()
    give_up = min(give_up, time.monotonic() + GRACE_SECONDS)
    for end in ends:
        end.wait(max(give_up - time.monotonic(), 0.0))
    if errors:
        raise errors[0]
