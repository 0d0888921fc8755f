"""The multi-depot heterogeneous files of Malheiros et al. (2021).

A vehicle has staff seats, patient seats, stretchers and wheelchair places. Staff may take a
patient's seat, and either may take a stretcher, so three of the spaces are sums.
"""

from dataclasses import replace

from paratransit.instances.errors import InputError
from paratransit.instances.formats.benchmarks.numeric import (
    Line,
    end,
    fleet_size,
    party,
    plane,
    stop_rows,
)
from paratransit.instances.routing import Instance, Load, Request, Vehicle
from paratransit.instances.settings import Settings

HEADER = ("vehicles", "requests")
KINDS = ("staff", "patients", "stretchers", "wheelchairs")
VEHICLE = ("max_duration", *KINDS)
COLUMNS = ("id", "x", "y", "service", "max_ride", *KINDS, "earliest", "latest")
SPACES = ("seats and stretchers", "patient seats and stretchers", "stretchers", "wheelchairs")
DEPOTS = ((-5.0, -5.0), (5.0, 5.0), (-5.0, 5.0), (5.0, -5.0))
"""They are not in the files. Vehicles are dealt to them in turn."""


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
    requests = tuple(
        Request(
            str(i),
            end(rows[i]),
            end(rows[n + i]),
            _spaces(*(party(rows[i], rows[n + i], kind) for kind in KINDS)),
            rows[i].amount("max_ride", 0),
        )
        for i in range(1, n + 1)
    )
    vehicles = tuple(
        Vehicle(
            f"{k + 1}#1",
            len(rows) + k % len(DEPOTS),
            (_spaces(*(row.count(kind, 0) for kind in KINDS)),),
            end(rows[0]).earliest,
            end(rows[-1]).latest,
            row.amount("max_duration", 0),
        )
        for k, row in enumerate(fleet)
    )
    travel = plane(rows, settings)
    travel = replace(travel, points=travel.points + DEPOTS)
    return Instance(requests, vehicles, travel, SPACES, settings)


def _spaces(staff: int, patients: int, stretchers: int, wheelchairs: int) -> Load:
    return staff + patients + stretchers, patients + stretchers, stretchers, wheelchairs
