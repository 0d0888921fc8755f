"""Times of day, which are minutes after midnight and may run past 24:00."""

import math
import re
from functools import lru_cache

from paratransit.instances.errors import InputError
from paratransit.instances.limits import MAX_NUMBER

_CLOCK = re.compile(
    r"(\d{1,3})(?:(?:[:h]|\.(?=\d\d\s*[ap]))(\d\d)(?::(\d\d(?:\.\d+)?))?)?"
    r"\s*(?:([ap])\.?(?: ?m\.?)?)?"
)
_HOURS = {"a": range(13), "p": range(1, 24)}
"""00:30 AM and 13:05 PM say the same thing twice, but 13:05 AM and 00:30 PM contradict it."""


@lru_cache(maxsize=4096)
def parse_clock(text: str) -> float | None:
    """Read 8:05, 08:05:30, 8:05 AM or 25:10. None if the text is no time of day."""
    text = text.strip().lower()
    found = _CLOCK.fullmatch(text)
    if not found or not (found[2] or found[4]):
        return 720.0 if text == "noon" else None
    hours, minutes, seconds = int(found[1]), int(found[2] or 0), float(found[3] or 0)
    if minutes > 59 or seconds >= 60 or (found[4] and hours not in _HOURS[found[4]]):
        return None
    if found[4]:
        hours = hours % 12 + (12 if found[4] == "p" else 0)
    return 60 * hours + minutes + seconds / 60


def clock(minutes: float) -> str:
    """HH:MM, to the nearest minute."""
    if not math.isfinite(minutes):
        return "any time"
    hours, rest = divmod(abs(round(minutes)), 60)
    return f"{'-' if round(minutes) < 0 else ''}{hours:02}:{rest:02}"


def time_setting(name: str, given: float | str, latest: float = MAX_NUMBER) -> float:
    """The minutes of a setting that is HH:MM or minutes after midnight. Raises InputError."""
    minutes = parse_clock(given) if isinstance(given, str) else given
    if isinstance(given, str) and re.fullmatch(r"([1-9]\d*|0)(\.\d+)?", given.strip()):
        minutes = float(given)
    if minutes is None or not 0 <= minutes <= latest:
        limit = f" up to {clock(latest)}," if latest < MAX_NUMBER else ""
        raise InputError(
            f"settings: {name} cannot be {given!r}. Write HH:MM,{limit} or minutes after midnight."
        )
    return float(minutes)
