"""A two-run instance from its riders, facilities and vehicles."""

from collections import Counter
from dataclasses import replace

from paratransit.instances.errors import suggest
from paratransit.instances.formats.readers import loads
from paratransit.instances.formats.readers.fleet import FLEET_COLUMNS, fleet_table, layouts
from paratransit.instances.formats.readers.places import Places, place_columns
from paratransit.instances.formats.readers.statuses import STATUS_COLUMNS, without_cancelled
from paratransit.instances.formats.readers.windows import window
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.formats.tables.source import TableSource
from paratransit.instances.formats.tables.table import Table
from paratransit.instances.formats.tables.time_warnings import warn_of_missing_pm
from paratransit.instances.formats.tables.values import yes_or_no
from paratransit.instances.ineffective_settings import warn_ineffective
from paratransit.instances.two_run.instance import Facility, Rider, TwoRun, Van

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
    "ambulatory": "",
    "transfer": "tr, xfer, transfers, transferable",
    "wheelchair": "",
    "oversized": "",
}
_BY_SPACE = {loads.SEAT: "ambulatory", loads.CHAIR: "wheelchair", loads.OVERSIZED: "oversized"}

Facilities = dict[tuple[str, str], Facility]
"""By run, and by id in lower case."""


def read(source: TableSource) -> TwoRun:
    """The two-run instance. Raises InputError with every fault."""
    people = without_cancelled(source.table("riders", RIDER_COLUMNS, MAX_RIDERS))
    sites = source.table("facilities", FACILITY_COLUMNS, MAX_FACILITIES)
    fleet = fleet_table(source, FLEET_COLUMNS)
    places = Places(source, people, "")
    for table in (people, sites):
        places.require(table, "")
    people.require("run", "facility", "mobility")
    sites.require("id", "run")
    facilities = _facilities(sites, places)
    # A rider is not at fault for going to a facility whose own row is.
    names = [_key(row.text("id")) for row in sites.rows]
    faulty = set(Counter(names) - Counter(name for _, name in facilities))
    valid = [row for row in people.rows if _key(row.text("facility")) not in faulty]
    riders = replace(people, rows=valid).each_with_id(
        lambda id, row: _rider(id, row, facilities, places)
    )
    vehicles = tuple(van for row in fleet.each_with_id(_vans) for van in row)
    travel = places.travel()
    reason = "two-run takes its times from the facilities and [two_run]"
    warn_ineffective(source.given, ["rules.window", "rules.service"], reason)
    return TwoRun(tuple(riders), tuple(facilities.values()), vehicles, travel, source.settings)


def _facilities(table: Table, places: Places) -> Facilities:
    found: Facilities = {}

    def add(row: Row) -> None:
        id, run = row.required("id"), row.choice("run", _RUNS)
        if (run, _key(id)) in found:
            raise row.fault("id", f"{id!r} is listed twice for run {run}. Keep one row.")
        found[run, _key(id)] = Facility(id, run, places.number(row, ""), *window(row, ""))

    table.each(add)
    warn_of_missing_pm(table.rows, ["earliest", "latest"])
    return found


def _rider(id: str, row: Row, facilities: Facilities, places: Places) -> Rider:
    run, name = row.choice("run", _RUNS), row.required("facility")
    mobility = _mobility(row)
    if (facility := facilities.get((run, _key(name)))) is None:
        known = [facility.id for facility in facilities.values() if facility.run == run]
        remedy = suggest(name, known) if known else "Add it to the facilities."
        raise row.fault("facility", f"{name!r} is not a facility of run {run}. {remedy}")
    return Rider(id, facility, mobility, places.number(row, ""), row.notes)


def _mobility(row: Row) -> str:
    text = row.text("mobility")
    if (flag := {"0": False, "1": True}.get(text, yes_or_no(text))) is not None:
        return _BY_SPACE[loads.CHAIR if flag else loads.SEAT]
    space = loads.parse_description(text) or loads.parse_codes(text)
    if space and space in _BY_SPACE and "transfer" not in text.lower():
        return _BY_SPACE[space]
    return row.choice("mobility", _MOBILITIES, "ambulatory")


def _key(name: str) -> str:
    return " ".join(name.casefold().split())


def _vans(id: str, row: Row) -> list[Van]:
    capacities = layouts(row)
    return [Van(f"{id}#{k}", capacities) for k in range(1, row.count("count", 1) + 1)]
