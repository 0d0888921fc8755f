"""Messages and the progress bar, on standard error."""

import logging
import math
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from paratransit.plans.job import Board
from paratransit.runner import watching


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

        def draw(seconds: float, limit: float, board: Board) -> None:
            if not bar.tasks:
                stack.enter_context(bar).add_task("", total=limit if limit < math.inf else None)
            bar.update(bar.task_ids[0], completed=seconds, description=_standing(seconds, board))

        stack.callback(watching.reset, watching.set(draw))
        yield


def _standing(seconds: float, board: Board) -> str:
    parts = [f"{seconds:.0f} s"]
    if board.plan is not None:
        parts.append(f"best {board.cost:,.2f}")
        if board.plan.unserved:
            parts.append(f"{len(board.plan.unserved)} unserved")
    if math.isfinite(board.bound):
        parts.append(f"bound {board.bound:,.2f}")
    return "  ".join(parts)
