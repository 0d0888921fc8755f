"""Lets the building of a model end with its job, since it counts against the time limit."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from paratransit.plans.job import Job

_job: ContextVar[Job | None] = ContextVar("job", default=None)


class _Over(Exception):
    pass


@contextmanager
def stoppable(job: Job) -> Iterator[None]:
    """The block is left at the first checkpoint after the job is over."""
    token = _job.set(job)
    try:
        yield
    except _Over:
        pass
    finally:
        _job.reset(token)


def checkpoint() -> None:
    """Call it in long loops, outside Pyomo's rules, which log whatever passes through them."""
    if (job := _job.get()) is not None and job.over:
        raise _Over
