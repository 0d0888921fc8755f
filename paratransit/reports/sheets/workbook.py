"""The drivers' workbook: a summary, the lists of riders, and a sheet for each vehicle."""

import json
import math
from collections.abc import Sequence
from itertools import accumulate

import msgspec

from paratransit.instances.clock import clock
from paratransit.plans.formats import sheet_layout as layout
from paratransit.plans.plan import Plan
from paratransit.plans.result import FORMAT
from paratransit.reports.geography import distance_unit
from paratransit.reports.headlines import headlines
from paratransit.reports.notes import TOTAL_WIDTH, DriverNotes, labelled, widths
from paratransit.reports.sheets.formatting import Cell, Column, PrintableWorkbook, Sheet
from paratransit.reports.text import counted, load_text, sentence, title, window_text
from paratransit.reports.view import Duty, Outcome, PlanView, Rider, Visit

CHUNK = 8_000
"""Characters of the stored plan in one cell, well within what any spreadsheet keeps."""

_EDITING_HELP = (
    "To move a stop, cut its whole row and insert it elsewhere, on its own sheet or on another "
    "vehicle's. Move a rider's Pick up and Drop off together. Leave the old times as they are: "
    "only a time that you type is kept. For a spare vehicle, copy a sheet, delete its stops, and "
    'put that vehicle\'s name in the first cell. Then "paratransit check" lists any broken rule, '
    'and "paratransit write" gives new sheets with new times.'
)


def workbook(view: PlanView) -> bytes:
    book = PrintableWorkbook()
    _summary(book.add(layout.SUMMARY), view)
    _riders(book.add(layout.RIDERS), view)
    _without_vehicle(book.add(layout.UNSERVED), view, "unserved")
    if view.result.problem == "day-ahead":
        _without_vehicle(book.add(layout.TAXIS), view, "taxi")
    drivers = _DriverSheets(view)
    for duty in view.duties:
        drivers.fill(book.add(book.free_name(duty.vehicle)), duty)
    _original(book.add(layout.ORIGINAL), view.result.plan or Plan())
    return book.close()


def _summary(sheet: Sheet, view: PlanView) -> None:
    columns = [
        Column(layout.VEHICLE, 24, "id"),
        *(Column(header, 9, "time") for header in ("Starts", "Ends")),
        Column("Trips", 8, "count"),
        Column(f"Driven ({distance_unit(view.day.travel)})", 14, "count"),
        Column("Seating", 30),
    ]
    sheet.begin(title(view.day.settings), "", columns)
    sheet.row = 2
    paragraphs = [(a.question, " ".join([f"{a.figure}.", *a.sentences])) for a in headlines(view)]
    if view.duties:
        paragraphs.append(("Changing the plan", _EDITING_HELP))
    for heading, text in paragraphs:
        sheet.paragraph(heading, text)
    sheet.row += 1
    if view.duties:
        sheet.headers()
    for duty in view.duties:
        seating = load_text(duty.layout, view.day.spaces)
        sheet.append([duty.vehicle, *duty.span, duty.trips, round(duty.distance, 1), seating])


def _riders(sheet: Sheet, view: PlanView) -> None:
    """All riders by pickup time, for telling each when to be ready."""
    columns = [
        *(Column(header, 9, "time") for header in (layout.PICKUP, layout.DROPOFF)),
        _request_column(view),
        Column(layout.VEHICLE, _width([duty.vehicle for duty in view.duties], 11), "id"),
        Column("Wanted", 19),
    ]
    outcomes = {"unserved": layout.UNSERVED, "taxi": "Taxi", "cancelled": "Cancelled"}

    def cells(rider: Rider) -> list[Cell]:
        times: list[Cell] = [visit.time for visit in rider.stops] or [None, None]
        vehicle = outcomes.get(rider.outcome, rider.vehicle)
        return [*times, rider.request.id, vehicle, rider.requested_window]

    riders = sorted(view.riders, key=lambda r: r.stops[0].time if r.stops else math.inf)
    line = f"{counted(len(riders), 'request')}, by pickup time"
    _list(sheet, view, line, columns, [(rider, cells(rider)) for rider in riders])


def _without_vehicle(sheet: Sheet, view: PlanView, outcome: Outcome) -> None:
    """The request is in the same column as on a vehicle's sheet, so that rows can be moved here."""
    riders = sorted(view.with_outcome(outcome), key=lambda rider: rider.requested_time)
    place = view.day.place_name
    columns = [Column("Wanted", 19), Column("Needs", 13), _request_column(view)]
    columns += [Column("From", 11), Column("To", 11)] if outcome == "taxi" else [Column("Why", 36)]

    def cells(rider: Rider) -> list[Cell]:
        request = rider.request
        ends = [_two_lines(place(request, kind)) for kind in ("pickup", "dropoff")]
        last = ends if outcome == "taxi" else [sentence(rider.reason)]
        return [rider.requested_window, _two_lines(view.day.needs(request)), request.id, *last]

    line = counted(len(riders), "request") + (" to book with taxis today" * (outcome == "taxi"))
    _list(sheet, view, line, columns, [(rider, cells(rider)) for rider in riders])


def _list(
    sheet: Sheet,
    view: PlanView,
    line: str,
    columns: list[Column],
    rows: list[tuple[Rider, list[Cell]]],
) -> None:
    """A list of riders with all the planner's columns. Those past a page's width do not print."""
    notes = widths(rider.request for rider, _ in rows)
    line += f" · {title(view.day.settings)}"
    sheet.begin(sheet.page.name, line, [*columns, *(Column(*note) for note in notes.items())])
    fitting = sum(total <= TOTAL_WIDTH + 10 for total in accumulate(notes.values()))
    sheet.printed = len(columns) + fitting
    sheet.headers()
    for rider, cells in rows:
        own = labelled(rider.request)
        sheet.append([*cells, *(own.get(header) for header in notes)])
    if sheet.printed < len(columns) + len(notes):
        sheet.page.print_area(0, 0, sheet.row - 1, sheet.printed - 1)


class _DriverSheets:
    """Every vehicle's sheet has the same columns, so that a row can be moved between them."""

    def __init__(self, view: PlanView) -> None:
        self._view, day = view, view.day
        self._notes = DriverNotes(day.requests, homes=view.result.problem == "two-run")
        self._grouping = {"two-run": layout.RUN, "day-ahead": layout.ROUTE}.get(view.result.problem)
        loads = [request.load for request in day.requests]
        self._spaces = [k for k in range(len(day.spaces)) if any(load[k] for load in loads)]
        places = [day.place_name(r, kind) for r in day.requests for kind in ("pickup", "dropoff")]
        self._columns = [
            Column(layout.TIME, 6, "time"),
            Column(layout.STOP, 12),
            _request_column(view),
            *([Column(self._grouping, 7, "count")] if self._grouping else []),
            *(Column(_distinct_header(header), width) for header, width in self._notes.columns),
            Column("Place", _width(places, 8, 11 if self._notes.columns else 22)),
            Column("Window", 12),
            Column("Needs", _width([day.needs(request) for request in day.requests], 8, 13)),
            *(_load_column(day.spaces[k]) for k in self._spaces),
        ]

    def fill(self, sheet: Sheet, duty: Duty) -> None:
        day, (start, end) = self._view.day, duty.span
        facts = [f"{clock(start)} to {clock(end)}", counted(duty.trips, "trip")]
        facts += [load_text(duty.layout, day.spaces), day.settings.day or ""]
        sheet.begin(duty.vehicle, " · ".join(filter(None, facts)), self._columns)
        sheet.headers()
        for number, tour in enumerate(duty.tours, start=1):
            for visit in tour.visits:
                emphasis = {"pickup": "shaded", "dropoff": ""}.get(visit.action, "quiet")
                sheet.append(self._cells(visit, tour.run or number), emphasis)

    def _cells(self, visit: Visit, route: str | int) -> list[Cell]:
        day, request, action = self._view.day, visit.request, layout.ACTIONS[visit.action]
        if request is None or visit.end is None:
            return [visit.time, action]
        place = day.place_name(request, visit.action)
        late = f" ({visit.late:.0f} min late)" if visit.late > 0.5 else ""
        return [
            *(visit.time, action + " (cancelled)" * visit.cancelled, request.id),
            *([route] if self._grouping else []),
            *self._notes.cells(request, visit.action),
            _two_lines(place) if self._notes.columns else place,
            window_text(visit.end) + late,
            _two_lines(day.needs(request)),
            *(visit.load[k] for k in self._spaces),
        ]


def _original(sheet: Sheet, plan: Plan) -> None:
    """The plan as JSON on a hidden sheet, in ASCII with no spaces, which any spreadsheet keeps."""
    document = {"format": FORMAT, "plan": msgspec.to_builtins(plan)}
    text = json.dumps(document, separators=(",", ":"))
    text = text.replace(" ", r"\u0020").replace("<", r"\u003c").replace("_x", r"_\u0078")
    for row, start in enumerate(range(0, len(text), CHUNK)):
        sheet.page.write_string(row, 0, text[start : start + CHUNK])
    sheet.page.hide()


def _distinct_header(header: str) -> str:
    """A planner's header, marked if it is that of a column that is read back."""
    return f"{header} (as given)" if header in (layout.RUN, layout.ROUTE) else header


def _two_lines(text: str) -> str:
    """Long text broken at its comma. A spreadsheet would break it after a minus sign."""
    return text.replace(", ", ",\n", 1) if len(text) > 11 else text


def _load_column(space: str) -> Column:
    header = "Wheel- chairs" if space == "wheelchairs" else space.capitalize()
    return Column(f"{header} in use", max(*map(len, header.split()), 6) + 1, "count")


def _request_column(view: PlanView) -> Column:
    return Column(layout.REQUEST, _width([request.id for request in view.day.requests], 9), "id")


def _width(cells: Sequence[str], least: int, most: int = 22) -> int:
    return min(max(max(map(len, cells), default=0) + 2, least), most)
