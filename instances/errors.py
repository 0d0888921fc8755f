"""The error for input that the user can correct."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message gives the place, the cause and the remedy."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for a name that is not among `choices`."""
    names = sorted(choices)
    lowered = {name.lower(): name for name in names}
    close = difflib.get_close_matches(word.lower(), lowered, n=1, cutoff=0.7)
    return f"Did you mean {lowered[close[0]]}?" if close else f"Choose from: {', '.join(names)}."
