"""Heterogeneous files, with four depots as in Malheiros et al. (2021), or with one.

A vehicle has staff seats, patient seats, stretchers and wheelchair places. Staff may take a
patient's seat, and either may take a stretcher, so three of the spaces are sums.
"""

import logging
from dataclasses import replace

from paratransit.instances.errors import InputError
from paratransit.instances.formats.benchmarks.lines import (
    Line,
    check_depot,
    end,
    fleet_size,
    plane,
    read_load,
    stop_rows,
)
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.routing import Instance, Load, Request, Vehicle
from paratransit.instances.settings import Settings

log = logging.getLogger(__name__)

HEADER = ("vehicles", "requests")
KINDS = ("staff", "patients", "stretchers", "wheelchairs")
VEHICLE = ("max_duration", *KINDS)
COLUMNS = ("id", "x", "y", "service", "max_ride", *KINDS, "earliest", "latest")
SPACES = ("seats and stretchers", "patient seats and stretchers", "stretchers", "wheelchairs")
DEPOTS = ((-5.0, -5.0), (5.0, 5.0), (-5.0, 5.0), (5.0, -5.0))
"""Of the multi-depot files, which do not list them. Vehicle k, from 0, is at entry k mod 4."""


def read_heterogeneous(lines: list[Line], settings: Settings) -> Instance:
    header = lines[0].row(HEADER)
    size, n = fleet_size(header), header.count("requests", 0)
    if len(lines) != size + 2 * n + 3:
        raise InputError(
            f"{header.where}, row {lines[-1].number}: the file has {len(lines)} rows, and its "
            f"{size} vehicles and {n} requests need {size + 2 * n + 3}. "
            "Is it cut short? Copy it again."
        )
    fleet = [line.row(VEHICLE) for line in lines[1 : size + 1]]
    rows = stop_rows(lines[size + 1 :], COLUMNS)
    check_depot(rows[0], rows[-1])
    four = _has_four_depots(rows[0], size, settings)
    requests = tuple(
        Request(
            str(i),
            end(rows[i]),
            end(rows[n + i]),
            _spaces(*(read_load(rows[i], rows[n + i], kind) for kind in KINDS)),
            rows[i].amount("max_ride", 0),
        )
        for i in range(1, n + 1)
    )
    vehicles = tuple(
        Vehicle(
            f"{k + 1}#1",
            len(rows) + k % len(DEPOTS) if four else 0,
            (_spaces(*(row.count(kind, 0) for kind in KINDS)),),
            end(rows[0]).earliest,
            end(rows[-1]).latest,
            row.amount("max_duration", 0),
        )
        for k, row in enumerate(fleet)
    )
    travel = plane(rows, settings)
    if four:
        travel = replace(travel, points=travel.points + DEPOTS)
    return Instance(requests, vehicles, travel, SPACES, settings)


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
