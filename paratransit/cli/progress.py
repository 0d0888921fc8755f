"""The best cost, the bound and the gap on standard error, while a run goes on."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from paratransit.cli import terminal
from paratransit.cli.interrupts import interrupts
from paratransit.plans.job import Incumbent, cost_tolerance
from paratransit.reports.text import percent_up
from paratransit.running.runner import watching

BAR_WIDTH = 16
SHORT_RUN_SECONDS = 10
"""A run this short prints no progress, unless standard error is a terminal."""


@contextmanager
def progress() -> Iterator[None]:
    """A status line on a terminal. Elsewhere, as in a log, a few plain lines of a long run."""
    interactive, last_printed = terminal.is_interactive(), 0.0

    def watch(seconds: float, limit: float, incumbent: Incumbent) -> None:
        nonlocal last_printed
        interrupts.finishing = incumbent.stop.is_set
        if interrupts.received:  # it came between two runs, as before a replay's bound
            incumbent.stop.set()
        if interactive:
            terminal.show_status(_bar(seconds, limit) + describe_progress(seconds, incumbent))
        elif seconds >= _next_line(last_printed, limit) and not incumbent.stop.is_set():
            last_printed = seconds
            terminal.show_message(describe_progress(seconds, incumbent))

    token = watching.set(watch)
    try:
        yield
    finally:
        watching.reset(token)
        terminal.show_status("")


def describe_progress(seconds: float, incumbent: Incumbent) -> str:
    plan, cost, bound = incumbent.plan, incumbent.upper, incumbent.bound
    parts = [f"{seconds:.0f} s"]
    if plan is not None:
        parts.append(f"best {incumbent.cost:,.2f}")
        if plan.unserved:
            parts.append(f"{len(plan.unserved):,} unserved")
    if 0 < bound < math.inf:
        parts.append(f"bound {bound:,.2f}")
        if 0 < cost < math.inf and bound <= cost + cost_tolerance(cost):
            parts.append(f"gap {percent_up(max(cost - bound, 0.0) / cost)}")
    return "  ".join(parts)


def _bar(seconds: float, limit: float) -> str:
    if not 0 < limit < math.inf:
        return ""
    return f"[{'#' * round(BAR_WIDTH * min(seconds / limit, 1)):-<{BAR_WIDTH}}] "


def _next_line(last_printed: float, limit: float) -> float:
    """The seconds at which a line is due: each fifth of the limit, or else doubling times."""
    if limit == math.inf:
        return max(2 * last_printed, SHORT_RUN_SECONDS)
    due = last_printed + limit / 5
    return due if limit > SHORT_RUN_SECONDS and due < 0.95 * limit else math.inf
