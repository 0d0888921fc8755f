"""A two-run instance from its riders, facilities and vehicles."""

from collections import Counter
from dataclasses import replace

from paratransit.instances.errors import suggest
from paratransit.instances.limits import MAX_VEHICLES
from paratransit.instances.readers.fleet import FLEET_COLUMNS, check_fleet_size, layouts, window
from paratransit.instances.readers.places import Places, place_columns
from paratransit.instances.readers.statuses import STATUS_COLUMNS, without_cancelled
from paratransit.instances.tables.book import Book
from paratransit.instances.tables.row import Row
from paratransit.instances.tables.table import Table
from paratransit.instances.two_run import Facility, Rider, TwoRun, Van

MAX_RIDERS = 6_000
MAX_FACILITIES = 500
"""Together they have no more places than a stored table of travel times takes."""

RIDER_COLUMNS = {
    "id": "rider id, client id, passenger id, customer id, member id, participant id",
    "run": "run id, run code; shift, wave, session",
    "facility": "facility id, facility name, destination, day program, program; site, center",
    "mobility": "mobility type, mobility class, mobility aid; space type, wheelchair",
    **place_columns(""),
    **STATUS_COLUMNS,
}
FACILITY_COLUMNS = {
    "id": "facility, facility id; facility name, program, site, name",
    "run": RIDER_COLUMNS["run"],
    "earliest": "earliest dropoff, earliest arrival, opens, window start, from",
    "latest": "latest dropoff, latest arrival, arrive by, window end, until, to",
    **place_columns(""),
}

_RUNS = {"A": "A run, run A", "B": "B run, run B"}
_MOBILITIES = {
    "ambulatory": "amb, am, walking, walker, cane, none, no, n",
    "transfer": "tr, xfer, transfers, transferable",
    "wheelchair": "wc, wh, manual wheelchair, power wheelchair, power chair, scooter, sc, yes, y",
    "oversized": "oversize, oversized wheelchair, oversize wheelchair, xw",
}

Facilities = dict[tuple[str, str], Facility]
"""By run, and by id in lower case."""


def read(book: Book) -> TwoRun:
    people = without_cancelled(book.table("riders", RIDER_COLUMNS, MAX_RIDERS))
    sites = book.table("facilities", FACILITY_COLUMNS, MAX_FACILITIES)
    fleet = book.table("vehicles", FLEET_COLUMNS, MAX_VEHICLES)
    places = Places(book, people, "")
    for table in (people, sites):
        places.require(table, "")
    people.require("run", "facility", "mobility")
    sites.require("id", "run")
    fleet.require("seats")
    facilities = _facilities(sites, places)
    # A rider is not at fault for going to a facility whose own row is.
    names = [row.text("id").casefold() for row in sites.rows]
    faulty = set(Counter(names) - Counter(name for _, name in facilities))
    sound = [row for row in people.rows if row.text("facility").casefold() not in faulty]
    riders = replace(people, rows=sound).identified(
        lambda id, row: _rider(id, row, facilities, places)
    )
    check_fleet_size(fleet)
    vehicles = tuple(van for row in fleet.identified(_vans) for van in row)
    travel = places.travel()
    return TwoRun(tuple(riders), tuple(facilities.values()), vehicles, travel, book.settings)


def _facilities(table: Table, places: Places) -> Facilities:
    found: Facilities = {}

    def add(row: Row) -> None:
        id, run = row.required("id"), row.choice("run", _RUNS)
        if (run, id.casefold()) in found:
            raise row.fault("id", f"{id!r} is listed twice for run {run}. Keep one row.")
        found[run, id.casefold()] = Facility(id, run, places.number(row, ""), *window(row, ""))

    table.each(add)
    return found


def _rider(id: str, row: Row, facilities: Facilities, places: Places) -> Rider:
    run, name = row.choice("run", _RUNS), row.required("facility")
    mobility = row.choice("mobility", _MOBILITIES, "ambulatory")
    if (facility := facilities.get((run, name.casefold()))) is None:
        known = [facility.id for facility in facilities.values() if facility.run == run]
        remedy = suggest(name, known) if known else "Add it to the facilities."
        raise row.fault("facility", f"{name!r} is not a facility of run {run}. {remedy}")
    return Rider(id, facility, mobility, places.number(row, ""), row.notes)


def _vans(id: str, row: Row) -> list[Van]:
    capacities = layouts(row)
    return [Van(f"{id}#{k}", capacities) for k in range(1, row.count("count", 1) + 1)]
