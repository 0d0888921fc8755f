"""Values as they are typed."""

import re

from paratransit.instances.limits import MAX_NUMBER

NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def parse_number(text: str, decimal_comma: bool = False) -> float:
    """Raises ValueError with the remedy. `decimal_comma` settles what 1,234 means."""
    text = text.replace("−", "-")
    if not NUMBER.fullmatch(text):
        raise ValueError(f"{text!r} is not a number. Write digits alone, as in 12.5.")
    if _GROUPED.fullmatch(text) and not decimal_comma:
        whole, decimal = text.replace(",", ""), text.replace(",", ".")
        raise ValueError(f"{text!r} can be read in two ways. Write {whole} or {decimal}.")
    value = float(text.replace(",", "."))
    if abs(value) > MAX_NUMBER:
        raise ValueError(f"{text} is too large. Keep numbers within {MAX_NUMBER:,.0f}.")
    return value
