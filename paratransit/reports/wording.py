"""Counts, loads and windows in a planner's words."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from paratransit.instances.clock import clock
from paratransit.instances.routing import End, Load
from paratransit.instances.settings import Settings

GIVEN = "given"
"""The `method` of a result whose plan came from the user."""


class Answer(NamedTuple):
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


def sentence(text: str) -> str:
    """The checker's and the solvers' phrases begin in lower case, and have no full stop."""
    return text and text[0].upper() + text[1:].removesuffix(".") + "."


def load_text(load: Load, spaces: Sequence[str]) -> str:
    taken = zip(load, spaces, strict=True)
    return ", ".join(f"{n} {s.removesuffix('s') if n == 1 else s}" for n, s in taken if n)


def window_text(end: End) -> str:
    """Empty for a window that rules nothing out."""
    if end.earliest <= 0:
        return "" if end.latest in (math.inf, 1440) else f"by {clock(end.latest)}"
    if end.latest == math.inf:
        return f"from {clock(end.earliest)}"
    return "–".join(dict.fromkeys((clock(end.earliest), clock(end.latest))))
