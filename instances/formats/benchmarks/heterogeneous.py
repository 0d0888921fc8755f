"""Heterogeneous files, with four depots as in Malheiros et al. (2021), or with one.

A vehicle has staff seats, patient seats, stretchers and wheelchair places. Staff may take a
patient's seat, and either may take a stretcher, so three of the spaces are sums.
"""

import logging
from dataclasses import replace

from paratransit.instances.errors import InputError
from paratransit.instances.formats.benchmarks.lines import Line, Stops, fleet_size
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.routing import Instance, Load, Vehicle
from paratransit.instances.settings import Settings

log = logging.getLogger(__name__)

HEADER = ("vehicles", "requests")
KINDS = ("staff", "patients", "stretchers", "wheelchairs")
COLUMNS = ("max_duration", *KINDS)
STOP_COLUMNS = ("id", "x", "y", "service", "max_ride", *KINDS, "earliest", "latest")
SPACES = ("seats and stretchers", "patient seats and stretchers", "stretchers", "wheelchairs")
DEPOTS = ((-5.0, -5.0), (5.0, 5.0), (-5.0, 5.0), (5.0, -5.0))
"""Of the multi-depot files, which do not list them. Vehicle k, from 0, is at entry k mod 4."""


def read(lines: list[Line], settings: Settings) -> Instance:
    header = lines[0].row(HEADER)
    size, n = fleet_size(header), header.count("requests", 0)
    if len(lines) != size + 2 * n + 3:
        raise InputError(
            f"{header.where}, row {lines[-1].number}: the file has {len(lines)} rows, and its "
            f"{size} vehicles and {n} requests need {size + 2 * n + 3}. "
            "Is it cut short? Copy it again."
        )
    stops = Stops(lines[size + 1 :], STOP_COLUMNS, settings)
    rows, travel, shift = stops.rows, stops.travel, stops.shift(stops.rows[-1])
    if four := _has_four_depots(rows[0], size, settings):
        travel = replace(travel, points=travel.points + DEPOTS)
    read = (stops.request(i, n + i, rows[i].amount("max_ride", 0), KINDS) for i in range(1, n + 1))
    requests = tuple(replace(request, load=_spaces(*request.load)) for request in read)
    vehicles = []
    for k, line in enumerate(lines[1 : size + 1]):
        row, depot = line.row(COLUMNS), len(rows) + k % len(DEPOTS) if four else 0
        layout = _spaces(*(row.count(kind, 0) for kind in KINDS))
        duration = row.amount("max_duration", 0)
        vehicles.append(Vehicle(f"{k + 1}#1", depot, (layout,), *shift, duration))
    return Instance(requests, tuple(vehicles), travel, SPACES, settings)


def _has_four_depots(depot: Row, vehicles: int, settings: Settings) -> bool:
    """By the setting `depots`, or else by a guess, which is logged.

    The multi-depot files list a depot at 0, 0 that they do not use, so a file with one depot
    there looks the same.
    """
    if settings.depots is not None:
        return settings.depots == "four"
    if depot.number("x") or depot.number("y"):
        return False
    four = vehicles >= len(DEPOTS)
    standard = "the four depots " + ", ".join(f"({x:g}, {y:g})" for x, y in DEPOTS)
    own = "the file's own depot (0, 0)"
    log.warning(
        "%s: this layout does not say whether there is one depot or four. Vehicles are based at "
        "%s. To confirm that, set depots=%s. For %s, set depots=%s.",
        depot.where,
        *((standard, "four", own, "file") if four else (own, "file", standard, "four")),
    )
    return four


def _spaces(staff: int, patients: int, stretchers: int, wheelchairs: int) -> Load:
    return staff + patients + stretchers, patients + stretchers, stretchers, wheelchairs
