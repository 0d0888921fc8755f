"""Commented settings for each problem, as TOML and as the rows of a sheet."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from paratransit.instances.settings import DEFAULT_DETOUR, DEFAULT_SPEED_KMH, Settings


class Line(NamedTuple):
    key: str
    value: Any
    comment: str
    active: bool = True
    """If not, the value only shows the form."""


_GENERAL = [
    Line("problem", "darp", "darp, soft, multidepot, online, two-run or day-ahead"),
    Line("trips", "trips.csv", "the trip sheet, where it has a name of its own", False),
]
_DAY = Line("day", "2027-03-09", "the day to plan, where the trips are of several", False)
_NETWORK = Line("travel.network", "city.osm.pbf", "real roads; then remove the lines above", False)
_TRAVEL = {
    "globe": [
        Line("travel.speed_kmh", DEFAULT_SPEED_KMH, "on average, lights and traffic included"),
        Line("travel.detour", DEFAULT_DETOUR, "road distance over the straight line"),
        _NETWORK,
    ],
    "plane": [Line("travel.speed", 1, "units of x and y a minute"), _NETWORK],
    "node": [Line("travel.matrix", "minutes.csv", "minutes from each node to each other", False)],
    "network": [_NETWORK._replace(comment="an OpenStreetMap extract, or a GMNS folder")],
}
_WINDOW = Line(
    "rules.window", 30, "minutes, centred on a pickup_time or ending at an appointment_time"
)
_RULES = [
    _WINDOW,
    Line("rules.service", 2, "minutes at each end of a trip"),
    Line("rules.ride_constant", 20, "a ride lasts at most this many minutes,"),
    Line("rules.ride_factor", 1.5, "plus this times the direct trip"),
]
_TWO_RUN = {
    "a_from": "the first pickups of run A",
    "b_from": "and of run B",
    "facility_visit": "minutes, however many riders leave",
    "max_holding": "the most minutes from a rider's pickup to the end of the drop-off",
    "board_ambulatory": "minutes for one ambulatory rider to board",
    "board_ambulatory_group": "for several from one home, in all",
    "board_assisted": "for one rider who needs help",
    "board_assisted_each": "for each of several",
    "oversized_places": "wheelchair places that an oversized wheelchair takes",
}
_BY_PROBLEM = {
    "darp": _RULES,
    "online": _RULES,
    "soft": [
        *_RULES,
        Line("costs.travel", 8, "the price of a minute: of driving,"),
        Line("costs.excess_ride", 3, "of riding longer than the direct trip,"),
        Line("costs.wait", 1, "of a rider's waiting on board,"),
        Line("costs.duration", 1, "and of a route"),
        Line("costs.window_violation", 50, "outside a window; unset, the number of trips", False),
        Line("costs.ride_violation", 50, "past a ride's limit; likewise", False),
        Line("costs.duration_violation", 50, "past a route's limit; likewise", False),
    ],
    "multidepot": [
        *_RULES,
        Line("rules.max_wait", 30, "minutes that an empty vehicle may wait for a window to open"),
        Line("rules.max_delay", 30, "minutes that it may arrive after a window closes"),
        Line("costs.travel", 1, "the price of a minute: of driving,"),
        Line("costs.wait", 0.5, "of waiting,"),
        Line("costs.delay", 0.5, "of being late,"),
        Line("costs.excess_ride", 0.5, "and of riding longer than the direct trip"),
    ],
    "two-run": [
        Line(f"two_run.{name}", getattr(Settings().two_run, name), comment)
        for name, comment in _TWO_RUN.items()
    ],
    "day-ahead": [
        _WINDOW,
        Line("rules.ride_constant", 20, "the most minutes that a ride may add to the direct trip"),
        Line("rules.period", 15, "vehicles are counted in periods of this many minutes"),
        Line("costs.car", 0.8, "the price of a km, or of a unit of x and y: by car,"),
        Line("costs.van", 1, "by van,"),
        Line("costs.taxi", 1, "and by taxi"),
        Line("costs.taxi_fee", 3, "for each trip by taxi"),
        Line("costs.beta", 1.2, "the factor on a taxi that is ordered on the day"),
        Line("late.requests", "1-3", "how many more will be booked; or give past days as history"),
        Line("late.earliest", "07:00", "their pickups lie between this"),
        Line("late.latest", "10:00", "and this"),
    ],
}
_COLUMNS = "our name on the left, your header on the right"


def lines_for(problem: str, kind: str, values: Mapping[str, Any]) -> list[Line]:
    """The problem's settings for places of that kind, with `values` in. None turns one off."""
    header = ("facility", "Program") if problem == "two-run" else ("pickup_time", "Promised")
    offered = [*_GENERAL, *[_DAY] * (problem != "two-run"), *_TRAVEL[kind], *_BY_PROBLEM[problem]]
    lines = {line.key: line for line in offered}
    for key, value in {**values, "problem": problem}.items():
        line = lines.get(key, Line(key, value, ""))
        lines[key] = (
            line._replace(active=False) if value is None else Line(key, value, line.comment)
        )
    columns = [key for key in lines if key.startswith("columns.")]
    if columns:
        lines[columns[0]] = lines[columns[0]]._replace(comment=_COLUMNS)
    else:
        lines["columns"] = Line(f"columns.{header[0]}", header[1], _COLUMNS, False)
    return [line for line in lines.values() if line.value is not None]


def as_toml(lines: list[Line]) -> str:
    sections: dict[str, list[str]] = {"": []}
    for key, value, comment, active in lines:
        section, name = key.split(".", 1) if "." in key else ("", key)
        text = f"{'' if active else '# '}{name} = {_literal(value)}"
        sections.setdefault(section, []).append(f"{text:<30}  # {comment}" if comment else text)
    blocks = ["\n".join([f"[{name}]"] * bool(name) + texts) for name, texts in sections.items()]
    return "# A line that begins with # is not read.\n" + "\n\n".join(blocks) + "\n"


def as_rows(lines: list[Line]) -> list[list[Any]]:
    rows: list[list[Any]] = [["setting", "value", "meaning"]]
    for key, value, comment, active in lines:
        cell = value if type(value) in (str, int, float) else _literal(value)
        rows.append([key, cell, comment] if active else [key, "", f"as in {cell}: {comment}"])
    return rows


def _literal(value: Any) -> str:
    """A TOML value. JSON serves, once the DEL character is escaped."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
