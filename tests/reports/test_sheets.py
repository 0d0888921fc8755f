"""The drivers' sheets, as a spreadsheet shows them and as a planner changes them."""

import datetime
import re
import shutil
import subprocess

import openpyxl
import pytest
from support.reports import (
    AWKWARD,
    HEADERS,
    PROBLEMS,
    ROUTES,
    TRIPS,
    awkward,
    day,
    example,
    plan_of,
    planned,
    save,
)

import paratransit
from paratransit import InputError
from paratransit.plans.formats.reading import as_plan
from paratransit.plans.formats.sheet_layout import legible
from paratransit.reports.api import checked_result

ROUTING = PROBLEMS[:4]
FIRST_STOP = 6


class Editor:
    """A planner with the workbook open."""

    def __init__(self, instance, result, folder):
        self.instance, self.result = instance, result
        (self.path,) = paratransit.write(instance, result, folder / "sheets.xlsx")
        self.book = openpyxl.load_workbook(self.path)

    def move(self, source, row, target, before):
        """Cut a row, which leaves it empty, and insert it."""
        cells = [(cell.value, cell.number_format) for cell in self.book[source][row]]
        for cell in self.book[source][row]:
            cell.value = None
        self.book[target].insert_rows(before)
        for column, (value, shown_as) in enumerate(cells, start=1):
            self.book[target].cell(before, column, value).number_format = shown_as

    def saved(self):
        self.book.save(self.path)
        return self.path

    def check(self):
        return paratransit.check(self.instance, self.saved())

    def rewritten(self):
        return checked_result(self.instance, self.saved())


@pytest.fixture
def editor(request, tmp_path):
    return Editor(*planned(tmp_path / "day", getattr(request, "param", "darp")), tmp_path)


def minutes(count):
    return datetime.timedelta(minutes=count)


def order(route):
    return " ".join("+-"[stop.kind == "dropoff"] + stop.request for stop in route.stops)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_an_untouched_workbook_is_the_same_plan(problem, tmp_path, caplog):
    editor = Editor(*example(problem), tmp_path)
    caplog.clear()
    assert set(as_plan(editor.path).routes) == set(editor.result.plan.routes)
    verdict = editor.check()
    assert verdict.feasible and verdict.objective == pytest.approx(
        editor.result.objective, abs=1e-9
    )
    assert not caplog.text


def test_two_runs_stay_apart_after_an_edit(tmp_path):
    riders = [(k, run, "Mill", "ambulatory", k, 1) for k, run in enumerate("AAB", start=1)]
    save(tmp_path / "riders.csv", [("id", "run", "facility", "mobility", "x", "y"), *riders])
    mills = [("Mill", run, 5, 5, "11:00") for run in "AB"]
    save(tmp_path / "facilities.csv", [("id", "run", "x", "y", "latest"), *mills])
    save(tmp_path / "vehicles.csv", [("id", "seats"), ("van", 4)])
    instance = paratransit.read(tmp_path, settings={"problem": "two-run"})
    routes = [plan_of(instance, {"van#1": stops}).routes[0] for stops in ("+1 +2 -1 -2", "+3 -3")]
    editor = Editor(instance, paratransit.Plan(tuple(routes)), tmp_path)
    editor.move("van#1", 6, "van#1", 5)
    runs = [(route.run, order(route)) for route in editor.rewritten().plan.routes]
    assert runs == [("A", "+2 +1 -1 -2"), ("B", "+3 -3")]


def test_one_of_a_vehicles_routes_goes_to_taxis(tmp_path):
    editor = Editor(*example("day-ahead"), tmp_path)
    before = editor.result.plan
    names = [route.vehicle for route in before.routes]
    vehicle = max(names, key=names.count)
    rows = [row[2] for row in editor.book[vehicle].iter_rows(min_row=5) if row[3].value == 1]
    taxis = {cell.value for cell in rows} | set(before.subcontracted)
    for cell in rows:
        editor.move(vehicle, cell.row, "Taxis", 5)
    after = editor.rewritten().plan
    assert set(after.subcontracted) == taxis and names.count(vehicle) > 1
    assert len(set(before.routes) - set(after.routes)) == 1 and set(after.routes) < set(
        before.routes
    )


def test_a_drivers_sheet(editor):
    sheet = editor.book["van#1"]
    rows = [[cell.value for cell in row] for row in sheet.iter_rows(min_row=4)]
    assert rows[0][:6] == ["Time", "Stop", "Request", "Client Name", "Address", "Phone"]
    assert [row[1:6] + row[-1:] for row in rows[1:5]] == [
        ["Leave depot", None, None, None, None, None],
        ["Pick up", "007", "Ada Byron", "1 Elm St", "0555 01", 1],
        ["Pick up", "B", "Ben Okri", "2 Oak St", "0555 02", 3],
        ["Drop off", "007", "Ada Byron", "Clinic", "0555 01", 2],
    ]
    assert rows[4][0] == minutes(round(editor.result.plan.routes[0].stops[2].time))
    assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight == 0
    assert sheet.print_title_rows == "$1:$4"
    assert [row[2].value for row in editor.book["Riders"].iter_rows(min_row=5)] == ["007", *"BCDE"]
    assert editor.book["Not served"]["C5"].value == "E" and editor.book["Not served"]["D5"].value


@pytest.mark.parametrize("editor", ROUTING, indirect=True)
def test_stale_times_give_no_false_fault(editor, caplog):
    editor.move("van#1", FIRST_STOP + 3, "van#1", FIRST_STOP + 2)
    verdict = editor.check()
    moved = {"van#1": "+007 +B -B -007 +C -C", "van#2": "+D -D"}
    assert verdict.feasible and "van#1: the day of van#1 has changed" in caplog.text
    bare = paratransit.check(editor.instance, plan_of(editor.instance, moved))
    assert verdict.terms == pytest.approx(bare.terms, abs=1e-5)
    first, second = editor.rewritten().plan.routes
    assert order(first) == moved["van#1"] and first.timed
    assert second == editor.result.plan.routes[1]


def test_stale_times_hide_no_true_fault(editor):
    editor.move("van#2", FIRST_STOP, "van#1", FIRST_STOP + 4)
    editor.move("van#2", FIRST_STOP + 1, "van#1", FIRST_STOP + 5)
    (fault,) = editor.check().violations
    assert (fault.rule, fault.request) == ("window", "C")
    assert fault.message.startswith(f"sheet van#1, row {FIRST_STOP + 6}: the pickup of C")
    with pytest.raises(InputError, match=r"nothing is written(?s:.*)sheet van#1, row 12"):
        editor.rewritten()


def test_half_a_move_names_both_sheets(editor):
    editor.move("van#1", FIRST_STOP + 4, "van#2", FIRST_STOP)
    (fault,) = editor.check().violations
    assert fault.message.startswith("sheet van#1, row 11; sheet van#2, row 6: C boards one")


@pytest.mark.parametrize("editor", ROUTING, indirect=True)
@pytest.mark.parametrize("typed", [datetime.time(12, 7), minutes(727), "12:07 PM"])
def test_a_typed_time_is_kept(editor, typed, caplog):
    editor.book["van#2"].cell(FIRST_STOP, 1).value = typed
    assert editor.rewritten().plan.routes[1].stops[0].time == pytest.approx(727)
    assert "sheet van#2, row 6: the time 12:07 was typed" in caplog.text


def test_a_typed_departure_is_kept(editor):
    editor.book["van#2"].cell(FIRST_STOP - 1, 1).value = minutes(600)
    assert editor.rewritten().plan.routes[1].start == 600


def test_a_typed_time_that_breaks_a_rule_is_a_fault(editor):
    editor.book["van#2"].cell(FIRST_STOP, 1).value = minutes(760)
    (fault,) = editor.check().violations
    assert fault.rule == "window" and fault.message.startswith("sheet van#2, row 6")


def test_an_edit_of_the_riders_list_is_mentioned(editor, caplog):
    editor.book["Riders"]["A6"].value = minutes(400)
    assert editor.check().feasible
    assert re.findall(r"sheet Riders, row (\d+): this was changed", caplog.text) == ["6"]


def test_a_spare_vehicle_takes_one_who_was_left_out(editor):
    sheet = editor.book.copy_worksheet(editor.book["van#2"])
    sheet["A1"] = "van#3"
    for row, words in enumerate(["pickup", "DROP-OFF"], start=FIRST_STOP):
        sheet.cell(row, 1).value, sheet.cell(row, 2).value, sheet.cell(row, 3).value = (
            "",
            words,
            "E",
        )
    result = editor.rewritten()
    assert (result.status, order(result.plan.routes[2])) == ("feasible", "+E -E")


def test_a_tab_that_is_renamed_to_another_vehicle_is_mentioned(editor, caplog):
    editor.book["van#2"].title = "van#3"
    assert [route.vehicle for route in as_plan(editor.saved()).routes] == ["van#1", "van#2"]
    assert "sheet van#3: this is read as van#2" in caplog.text


def test_deleted_rows_are_missed(editor):
    editor.book["van#2"].delete_rows(FIRST_STOP, 2)
    assert [(fault.rule, fault.request) for fault in editor.check().violations] == [
        ("missing", "D")
    ]


def test_unreadable_cells_are_listed_together(editor):
    sheet = editor.book["van#1"]
    sheet["A6"], sheet["B7"], sheet["C8"] = "soon", "Collect", None
    with pytest.raises(InputError) as raised:
        editor.check()
    found = re.findall(r"sheet van#1, row (\d), column (\w+)", str(raised.value))
    assert found == [("6", "Time"), ("7", "Stop"), ("8", "Request")]


def test_without_the_hidden_sheet_the_order_is_read(editor, caplog):
    del editor.book["Plan as written"]
    assert editor.check().feasible and "Only the order" in caplog.text


def test_a_start_may_be_a_workbook(editor):
    result = paratransit.solve(editor.instance, start=editor.path, iterations=5, bound=False)
    assert result.status == "feasible"


def test_times_past_midnight(tmp_path):
    instance = day(tmp_path / "day", trips=[(*TRIPS[0][:5], "24:30", *TRIPS[0][6:])])
    editor = Editor(
        instance, checked_result(instance, plan_of(instance, {"van#1": "+007 -007"})), tmp_path
    )
    assert as_plan(editor.path) == editor.result.plan
    editor.book["van#1"].cell(FIRST_STOP, 1).value = minutes(1472)
    assert editor.rewritten().plan.routes[0].stops[0].time == 1472


def test_text_stays_text(tmp_path):
    editor = Editor(*awkward(tmp_path / "day"), tmp_path)
    cells = [cell for sheet in editor.book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n", "d"}
    for sheet in editor.book.worksheets[1], editor.book.worksheets[3]:
        shown = {cell.value for row in sheet.iter_rows() for cell in row}
        assert set(map(legible, AWKWARD)) <= shown
    assert as_plan(editor.path) == editor.result.plan


def test_a_planners_wide_file_fits_the_page_and_is_not_read_back(tmp_path):
    more = ["Run", "Route", *(f"Field {k}" for k in range(30)), "Comments"]
    trips = [(*trip, *(f"value {k}" for k in range(len(more)))) for trip in TRIPS]
    instance = day(tmp_path / "day", trips=trips, headers=(*HEADERS, *more))
    result = checked_result(instance, plan_of(instance, {"van#1": "+C -C +D -D"}))
    editor = Editor(instance, result, tmp_path)
    sheet = editor.book["van#1"]
    assert sheet.max_column < 15 and any("value 32" in str(cell.value) for cell in sheet[6])
    assert sheet.row_dimensions[6].height < 120
    assert editor.book["Riders"].max_column == 5 + 4 + len(more)
    assert as_plan(editor.path) == result.plan


def test_sheet_names_obey_excels_rules(tmp_path):
    names = ["a/b", "a:b", "A?B", "'quoted", "x" * 40 + "1", "x" * 40 + "2", "🚐" * 20, "[]*\\"]
    trips = [(k, *TRIPS[0][1:]) for k in range(len(names))]
    instance = day(tmp_path / "day", trips=trips, vehicles=names, count=1)
    plan = plan_of(instance, {f"{name}#1": f"+{k} -{k}" for k, name in enumerate(names)})
    editor = Editor(instance, checked_result(instance, plan), tmp_path)
    tabs = editor.book.sheetnames
    assert len({tab.lower() for tab in tabs}) == len(names) + 4
    assert all(len(tab.encode("utf-16-le")) <= 62 for tab in tabs)
    assert not any(re.search(r"[\[\]:*?/\\]|^'|'$", tab) for tab in tabs)
    assert as_plan(editor.path) == editor.result.plan


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_libreoffice_may_save_it(suffix, tmp_path, caplog):
    editor = Editor(*awkward(tmp_path / "day"), tmp_path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    words = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", "saved"]
    subprocess.run([*words, editor.path], cwd=tmp_path, check=True, capture_output=True)
    caplog.clear()
    assert as_plan(tmp_path / "saved" / f"sheets.{suffix}") == editor.result.plan
    assert not caplog.text


def test_a_stop_that_was_made_for_a_cancelled_rider(tmp_path):
    instance = day(tmp_path / "day", "online", trips=TRIPS[:1])
    route = paratransit.Route("van#1", (paratransit.Stop("007", "pickup", 470, 460, True),), 0, 480)
    plan = paratransit.Plan((route,))
    editor = Editor(instance, plan, tmp_path)
    assert editor.book["van#1"]["B6"].value == "Pick up (cancelled)"
    assert editor.book["Riders"]["D5"].value == "Cancelled" and editor.check().feasible


def test_a_pickups_address_is_not_shown_at_the_drop_off(tmp_path):
    instance = day(tmp_path / "day", trips=[TRIPS[0][:9]], headers=HEADERS[:9])
    sheet = Editor(instance, plan_of(instance, {"van#1": "+007 -007"}), tmp_path).book["van#1"]
    assert [sheet[cell].value for cell in ("E4", "E6", "E7")] == ["PU Address", "1 Elm St", None]


def test_a_sheet_has_the_trips_date_and_the_riders_list_prints_phones(tmp_path):
    headers = (
        *HEADERS[:7],
        "Date",
        "Client Name",
        "Client ID",
        "PU Address",
        "DO Address",
        "Phone",
    )
    trips = [
        (*trip[:7], "3/9/2027", "n" * 30, "0012345", "p" * 30, "d" * 30, "555-010-0000")
        for trip in TRIPS
    ]
    instance = day(tmp_path, trips=trips, headers=headers)
    (path,) = paratransit.write(instance, plan_of(instance, ROUTES), tmp_path / "sheets.xlsx")
    book = openpyxl.load_workbook(path)
    assert book["van#1"]["A2"].value.endswith("3/9/2027")
    assert book["Riders"]["I4"].value == "Phone" and "$I$" in book["Riders"].print_area


def test_a_workbook_that_is_not_the_drivers_sheets_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["id", "pickup_x"])
    book.save(tmp_path / "trips.xlsx")
    with pytest.raises(InputError, match=r"trips\.xlsx: no sheet has the columns"):
        as_plan(tmp_path / "trips.xlsx")
