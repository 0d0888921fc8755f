"""Latitude and longitude in one cell, which become a column each."""

import re

from paratransit.instances.formats.tables.headers import HeaderMatcher
from paratransit.instances.formats.tables.values import Record

_DEGREES = r"([+-]?\d+(?:\.\d+)?(?:\s*°)?(?:\s*[NSEW])?)"
_PAIR = re.compile(
    rf"(?:SRID=4326;)?(POINT)?\s*[(\[]?\s*{_DEGREES}(?:\s*[,;]\s*|\s+){_DEGREES}\s*[)\]]?", re.I
)
_FORM = re.compile(r"lat(itude)?|lo?ng(itude)?|lon|geo(m(etry)?|code)?|point|wkt", re.I)
_LON_FIRST = re.compile(r"(lon|lng).*lat", re.I)
_SAMPLE = 100


def split_pairs(headers: list[str], body: list[Record], matcher: HeaderMatcher) -> None:
    """`Pickup GPS` becomes `Pickup GPS (lat)` and `Pickup GPS (lon)`, if those are lacking."""
    for at, header in enumerate(list(headers)):
        if not any(_is_pair(cells[at]) for _, cells in body[:_SAMPLE]):
            continue
        place = re.sub(r"^[\W_]+|[\W_]+$", "", _FORM.sub("", header))
        lat, lon = (f"{place} ({axis})" if place else axis for axis in ("lat", "lon"))
        if matcher.lacks(lat, headers) and matcher.lacks(lon, headers):
            headers[at] = lat
            headers.append(lon)
            lon_first = bool(_LON_FIRST.search(header))
            for _, cells in body:
                cells[at], second = _lat_lon(cells[at], lon_first)
                cells.append(second)


def _is_pair(cell: str) -> bool:
    return len(re.findall(r"\.\d\d", cell)) == 2 and bool(_PAIR.fullmatch(cell))


def _lat_lon(cell: str, lon_first: bool) -> tuple[str, str]:
    """What is no pair is left whole in both, and so is refused as no number."""
    if not (found := _PAIR.fullmatch(cell)) or re.fullmatch(r"-?\d+,\d+", cell):
        return cell, cell
    return (found[3], found[2]) if found[1] or lon_first else (found[2], found[3])
