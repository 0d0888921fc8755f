"""Counts, amounts, loads and time windows, formatted for a planner."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from paratransit.instances.clock import clock
from paratransit.instances.routing import End, Load
from paratransit.instances.settings import Settings

GIVEN = "given"
"""The `method` of a result whose plan came from the user."""
LOOSE_GAP = 0.10
"""A gap past which the bound, more than the plan, is the likely cause."""


class Headline(NamedTuple):
    """A question at the top of the report, with its short answer, explanation and breakdown."""

    question: str
    figure: str
    sentences: Sequence[str] = ()
    parts: Sequence[tuple[str, str]] = ()
    tone: Literal["", "good", "warn", "bad"] = ""


def title(settings: Settings) -> str:
    return f"Transport plan for {settings.day}" if settings.day else "Transport plan"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")


def amount_down(value: float) -> str:
    return amount(math.floor(100 * value + 1e-6) / 100)


def amount_up(value: float) -> str:
    return amount(math.ceil(100 * value - 1e-6) / 100)


def percent_up(share: float) -> str:
    """A fraction as a percentage, rounded up to about two significant digits."""
    digits = 2 if share < 0.001 else 1 if share < LOOSE_GAP else 0
    return f"{math.ceil(share * 10 ** (digits + 2) - 1e-9) / 10**digits:.{digits}f}%"


def is_informative(gap: float) -> bool:
    """False for a gap that rounds up to 100%, as that of a bound of zero does."""
    return gap <= 0.99


def sentence(text: str) -> str:
    """A phrase of the checker or a solver, with a capital letter and a full stop."""
    return text and text[0].upper() + text[1:].removesuffix(".") + "."


def load_text(load: Load, spaces: Sequence[str]) -> str:
    taken = zip(load, spaces, strict=True)
    return ", ".join(f"{n} {s.removesuffix('s') if n == 1 else s}" for n, s in taken if n)


def window_text(end: End) -> str:
    """A time window as HH:MM, or "" if it is open all day."""
    if end.earliest <= 0:
        return "" if end.latest in (math.inf, 1440) else f"by {clock(end.latest)}"
    if end.latest == math.inf:
        return f"from {clock(end.earliest)}"
    return "–".join(dict.fromkeys((clock(end.earliest), clock(end.latest))))
