"""The codes and words for how riders travel, as seats and wheelchair places."""

import re
from functools import lru_cache

from paratransit.instances.formats.tables.values import normalised

SeatsAndChairs = tuple[int, int]
"""Seats and wheelchair places."""

SEAT, CHAIR, OVERSIZED = (1, 0), (0, 1), (0, 2)

_CODES: dict[SeatsAndChairs, str] = {
    SEAT: "a am amb ambi ambulatory ambulant walking walk walker wk rollator cane crutches seat "
    "transfer al ambulatorylift cli client",
    CHAIR: "w wh wc wch wheelchair wheelchairs chair manual manualwheelchair mw mwc power pw pwc "
    "powerchair powerwheelchair ew ewc electric electricwheelchair sc scooter",
    OVERSIZED: "xw xwc oversize oversized oversizewheelchair oversizedwheelchair",
}
_RIDERS = {code: space for space, codes in _CODES.items() for code in codes.split()}
_COMPANY = "pca att attendant es esc escort com comp companion guest gst ch chi child"
_SPACE = _RIDERS | dict.fromkeys(_COMPANY.split(), SEAT)
_DESCRIBING = _RIDERS | dict.fromkeys(("oxygen", "animal", "dog"), SEAT)
_QUALIFIERS = "motorized motorised powered folding standard mobility white service guide with and"
_COUNTED = re.compile(r"(?:(\d{1,3})x?)?([^\W\d]+?)(?:x?(\d{1,3}))?")


@lru_cache(maxsize=256)
def described(text: str) -> SeatsAndChairs | None:
    """The place of one rider, as in "Walker, oxygen" or "Wheelchair (power)". None if not clear."""
    found = re.findall(r"[^\W_]+", _spelt(text))
    spaces = {_DESCRIBING.get(word) for word in found if word not in _QUALIFIERS.split()}
    if not spaces or len(set(found)) < len(found) or None in spaces:
        return None
    if "transfer" in found and spaces != {SEAT}:  # the chair may or may not be ridden in
        return None
    return next((space for space in (OVERSIZED, CHAIR) if space in spaces), SEAT)


@lru_cache(maxsize=256)
def parse_codes(text: str) -> SeatsAndChairs | None:
    """AM2 is two seats, and AM1,WH1 a seat and a wheelchair. None if a code is not known."""
    seats = chairs = 0
    for part in filter(str.strip, re.split(r"[,;+/&|]", _spelt(text))):
        for item in _items(normalised(part)) if not re.search(r"-\s*\d|\d\.\d", part) else [""]:
            if not (found := _COUNTED.fullmatch(item)) or found[2] not in _SPACE:
                return None
            count = int(found[1] or found[3] or 1)
            seats, chairs = (
                seats + count * _SPACE[found[2]][0],
                chairs + count * _SPACE[found[2]][1],
            )
    return (seats, chairs) if normalised(text) else None


def _spelt(text: str) -> str:
    return re.sub(r"\bw/c", "wc", text.lower()).replace("wheel chair", "wheelchair")


def _items(text: str) -> list[str]:
    """Split joined codes: am1wh1 and 1am1wh each hold two."""
    items = re.findall(r"\d+\D+" if text[:1].isdigit() else r"\D+\d*", text)
    return items if items and "".join(items) == text else [""]
