"""Lets the building of a model end with its job, since it counts against the time limit."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from paratransit.plans.job import Job

T = TypeVar("T")

_ITEMS_PER_CHECKPOINT = 64
_job: ContextVar[Job | None] = ContextVar("job", default=None)


class _JobOver(Exception):
    pass


@contextmanager
def stoppable(job: Job) -> Iterator[None]:
    """The block is left at the first checkpoint after the job is over."""
    token = _job.set(job)
    try:
        yield
    except _JobOver:
        pass
    finally:
        _job.reset(token)


def checkpoint() -> None:
    """Call it in long loops, outside Pyomo's rules, which log whatever passes through them."""
    if (job := _job.get()) is not None and job.over:
        raise _JobOver


def checked(items: Iterable[T]) -> Iterator[T]:
    """The items, with a checkpoint before the first and at short intervals after it."""
    for number, item in enumerate(items):
        if not number % _ITEMS_PER_CHECKPOINT:
            checkpoint()
        yield item
