"""Runs a method and a bound within one time limit, and minds the clock and Ctrl-C for them."""

import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from paratransit.plans.job import Board, Job
from paratransit.problems.problem import Method

log = logging.getLogger(__name__)

Watcher = Callable[[float, float, Board], None]
"""Is told the seconds gone, the time limit and the board, ten times a second."""

GRACE_SECONDS = 1.5
"""How long a method that should have stopped is waited for."""


def run(
    instance: Any,
    job: Job,
    seconds: float | None,
    method: Method,
    prover: Method | None = None,
    share: float = 1.0,
    watcher: Watcher | None = None,
) -> float:
    """Fill the job's board, and return the seconds taken.

    The `prover` has one core for `share` of the time, and `method` has all the rest.
    """
    main, second = method.load(), prover.load() if prover else None
    for module in filter(None, (main, second)):
        module.prepare(instance)
    began, limit = time.monotonic(), math.inf if seconds is None else seconds
    job = replace(job, deadline=began + limit)
    if second is None:
        tasks = [lambda: main.run(instance, job)]
    elif job.repeatable:
        tasks = [lambda: _bound_afterwards(instance, job, main, second, share)]
    elif job.threads == 1:
        tasks = [lambda: _take_turns(instance, job, main, second, share)]
    else:
        tasks = _side_by_side(instance, job, main, second, share)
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


def _take_turns(instance: Any, job: Job, main: Any, prover: Any, share: float) -> None:
    seconds = job.seconds_left
    main.run(instance, job.within_seconds(min(0.05 * seconds, 1.0)))
    if not job.over:
        prover.run(instance, replace(job.within_seconds(0.5 * share * seconds), iterations=None))
    if not job.over:
        main.run(instance, job)


def _bound_afterwards(instance: Any, job: Job, main: Any, prover: Any, share: float) -> None:
    """With no time limit to share, the bound has as long again as the search took."""
    began = time.monotonic()
    main.run(instance, job)
    if not job.over:
        seconds = max(share * (time.monotonic() - began), 1.0)
        prover.run(instance, replace(job.within_seconds(seconds), iterations=None))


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
