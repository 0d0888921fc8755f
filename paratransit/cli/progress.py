"""Messages and the progress bar, on standard error."""

import logging
import math
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from paratransit.plans.job import Incumbent
from paratransit.running.runner import watching


class Messages(logging.Handler):
    """Looks up standard error each time, since the bar redirects it while it is drawn."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr, flush=True)


@contextmanager
def progress_bar() -> Iterator[None]:
    """On a terminal, show the best cost and bound from the moment that the clock starts."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = BarColumn(bar_width=24), TextColumn("{task.description}", markup=False)
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    with ExitStack() as stack:

        def draw(seconds: float, limit: float, incumbent: Incumbent) -> None:
            if not bar.tasks:
                stack.enter_context(bar).add_task("", total=limit if limit < math.inf else None)
            bar.update(
                bar.task_ids[0], completed=seconds, description=_standing(seconds, incumbent)
            )

        stack.callback(watching.reset, watching.set(draw))
        yield


def _standing(seconds: float, incumbent: Incumbent) -> str:
    parts = [f"{seconds:.0f} s"]
    if incumbent.plan is not None:
        parts.append(f"best {incumbent.cost:,.2f}")
        if incumbent.plan.unserved:
            parts.append(f"{len(incumbent.plan.unserved)} unserved")
    if math.isfinite(incumbent.bound):
        parts.append(f"bound {incumbent.bound:,.2f}")
    return "  ".join(parts)
