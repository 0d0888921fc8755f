"""The units of a GMNS network: what config.csv says, and whether the coordinates agree."""

import logging
import math
from pathlib import Path
from typing import NamedTuple

from paratransit.instances.errors import suggest
from paratransit.instances.formats.tables.delimited import read_delimited
from paratransit.instances.formats.tables.discovery import matching_sheet, table_file
from paratransit.instances.formats.tables.headers import HeaderMatcher
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.table import Table, to_table
from paratransit.instances.formats.tables.workbook import Workbook, is_workbook

log = logging.getLogger(__name__)

KM = {"meter": 0.001, "foot": 0.0003048, "kilometer": 1.0, "mile": 1.609344}
KMH = {"kph": 1.0, "mph": KM["mile"], "m/s": 3.6}
LON_LAT = "4326"
MAX_ROWS = 1_000_000

_SPELLINGS = {"m": "meter", "metre": "meter", "ft": "foot", "feet": "foot", "mi": "mile"}
_SPELLINGS |= {"km": "kilometer", "kilometre": "kilometer"}
_SPELLINGS |= dict.fromkeys(("km/h", "kmh", "kmph"), "kph")
_PLAUSIBLE = (0.8, 1.5)
"""The length of a typical link, over the straight line between its ends."""
_BEYOND_DOUBT = 100


class Units(NamedTuple):
    path: Path
    length: str
    speed: str
    crs: str
    """Blank if not given."""
    km_a_unit: float | None
    """The scale of a projection's coordinates."""


def gmns_table(folder: Path, name: str, columns: tuple[str, ...], limit: int = MAX_ROWS) -> Table:
    """One of the network's tables. Its many unused columns get no warning."""
    path = table_file(folder, name) or folder / f"{name}.csv"
    matcher = HeaderMatcher(dict.fromkeys(columns, ""), {})
    if is_workbook(path):
        return to_table(matching_sheet(Workbook(path), name, matcher), matcher, limit)
    return to_table(read_delimited(path, MAX_ROWS), matcher, limit)


def read_units(folder: Path) -> Units:
    path, rows = folder / "config.csv", []
    if found := table_file(folder, "config"):
        table = gmns_table(folder, "config", ("long_length", "speed", "crs"), 1)
        table.faults.check()
        path, rows = found, table.rows
    row = rows[0] if rows else Row(str(path), 2, {})
    length, speed = _unit(row, "long_length", KM, "kilometer"), _unit(row, "speed", KMH, "kph")
    return Units(path, length, speed, *_projection(row))


def checked_length_unit(units: Units, length_a_km: float) -> str:
    """The unit to read lengths in, given a typical link's length for each km as the crow flies."""
    ratio = length_a_km * KM[units.length]
    if _PLAUSIBLE[0] <= ratio <= _PLAUSIBLE[1]:
        return units.length
    fits = [name for name, km in KM.items() if _PLAUSIBLE[0] <= length_a_km * km <= _PLAUSIBLE[1]]
    sure = bool(fits) and abs(math.log(ratio)) > math.log(_BEYOND_DOUBT)
    unit = fits[0] if sure else units.length
    log.warning(
        "%s: the unit of length is given as %s, but links are then %.4g times as long as their "
        "coordinates say. %s Lengths are read in the unit %s.",
        *(units.path, units.length, ratio),
        f"They fit the unit {fits[0]}: correct long_length." if fits else "Check long_length, crs.",
        unit,
    )
    return unit


def _unit(row: Row, column: str, known: dict[str, float], default: str) -> str:
    if not (text := row.text(column).lower()):
        log.warning("%s gives no unit under %s. It is taken as %s.", row.where, column, default)
        return default
    for spelling in (text, text.removesuffix("s")):
        if (name := _SPELLINGS.get(spelling, spelling)) in known:
            return name
    raise row.fault(column, f"{text!r} is not a unit that we know. {suggest(text, known)}")


def _projection(row: Row) -> tuple[str, float | None]:
    text = row.text("crs").removesuffix(".0")
    if text.upper().removeprefix("EPSG:").replace(" ", "") in (LON_LAT, "WGS84"):
        return LON_LAT, None
    if not text:
        return "", None
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    name = f"EPSG:{text}" if text.isdigit() else text
    try:
        crs = CRS(name)
    except CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise row.fault(
            "crs", f"{text!r} is not a coordinate system. Give an EPSG code, or leave it blank."
        )
    if crs.is_geographic:
        return LON_LAT, None
    return name, crs.axis_info[0].unit_conversion_factor / 1000
