"""Tables that could be misread in silence, and clean ones like them that get no warning."""

import openpyxl
import pytest
from support.saved_tables import FLEET, PLACES, TRIP, folder, typed, workbook

import paratransit
from paratransit import InputError

HEADERS = ["pickup_time", "Pickup Time", "PU Time"]


def said(caplog, read, *table, **options):
    """The warnings and faults of reading."""
    try:
        read(*table, **options)
    except InputError as fault:
        return f"{caplog.text}{fault}"
    return caplog.text


@pytest.mark.parametrize("mark", ['""""', "〃", "”", "''", "ditto"])
def test_a_ditto_mark_is_the_cell_above(read, caplog, mark):
    rows = ["1,3/9/2027,", f"2,{mark},", "3,3/9/2027,Cancelled", f"4,{mark},{mark}", "5,3/10/2027,"]
    assert [trip.id for trip in read("id,Date,Status", *rows, settings="day=2027-03-09")] == [*"12"]
    assert "column Date: a ditto mark is read as the cell above it, in rows 3, 5" in caplog.text
    with pytest.raises(InputError, match="row 2, column Status: a ditto mark has nothing above"):
        read("Status", mark)


@pytest.mark.parametrize("cell", ["same", "3/9", "3/32/2027", "?"])
def test_among_dates_a_cell_that_is_none_is_no_other_day(read, cell):
    with pytest.raises(InputError, match=r"row 3, column Date: .* is not a date"):
        read("Date", "3/9/2027", cell, settings="day = 2027-03-09")


def test_a_weekday_is_one_day_however_it_is_spelt(read):
    assert len(read("Day", "Tue", "Tuesday", "Wed", settings='day = "tues"')) == 2


def test_a_status_of_symbols_is_unknown(read, caplog):
    read("Status", "Booked", "?", "-")
    assert "trips marked '?' (1) are planned" in caplog.text


@pytest.mark.parametrize(
    "notes", [('"ring twice', "", 'is 30"', ""), ('"', '"', "", ""), ('"', "a", "b", '"')]
)
@pytest.mark.parametrize("last", [True, False])
def test_rows_between_two_stray_quotes(read, notes, last):
    rows = [f"8:00,{note}" if last else f"{note},8:00" for note in notes]
    with pytest.raises(InputError, match=r"row 2: a quotation mark .* looks like rows"):
        read("PU Time,Notes" if last else "Notes,PU Time", *rows)


def test_stray_quotes_in_a_fleet(read):
    fleet = 'id,lat,lon,seats,note\na,40.7,-84.1,4,"old\nb,40.7,-84.1,4,ramp 30"\n'
    with pytest.raises(InputError, match=r"vehicles.csv, row 2: a quotation mark"):
        read("PU Time", "8:00", fleet=fleet)


def test_a_note_of_several_lines(read, caplog):
    note = "Ring, wait, knock, then call 555-0101,\nApt 4, 12 Elm St, Lima, OH, 45801\nat 8:00"
    assert read("PU Time,Notes", f'8:00,"{note}"', "9:00,")[0].notes == (("Notes", note),)
    assert not caplog.text


@pytest.mark.parametrize(("row", "cells"), [("8:20,Yes", 6), ("8:20", 5), ("8:20,Oak,No,", 8)])
def test_a_row_with_a_separator_too_few_or_too_many(read, caplog, row, cells):
    read("PU Time,Name,Wheelchair", "8:05,Ann,Yes", row, "9:00,Bo,")
    assert f"row 3: there are {cells} cells, not 7" in caplog.text


@pytest.mark.parametrize(("header", "end"), [("PU Time,", ""), ("PU Time", ","), ("PU Time,", ",")])
def test_separators_at_the_end_of_every_row(read, caplog, header, end):
    assert len(read(header, f"8:00{end}", f"9:00{end}")) == 2
    assert not caplog.text


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("8:15|9|14:45", "row 3, column {}: the numbers under {} look like hours"),
        ("8:15|9.5|540", "look like hours, as 9.5 does"),
        ("6|18", "For hours, write H:MM"),
        ("805|930", "930 is 15:30"),
        ("8:05|1:30|14:00", "PM may be missing"),
        ("1:30|2:15|3:00", "3 time(s) are in the small hours"),
        ("8:05|11:30|12:45|4:30|5:15", "2 time(s) are in the small hours, as in row 5"),
        ("5:15|12:45|8:05", "small hours, as in row 2"),
        ("8:05|14:00|4:30", "small hours, as in row 4"),
        ("8:05:00|1:30:00|14:00:00", "small hours, as in row 3"),
        ("3/9/27 8:05|3/9/27 1:30|3/9/27 14:00", "small hours, as in row 3"),
        ("8:05 AM|12:30 AM|2:00 PM", "small hours, as in row 3"),
        ("2027-03-09T08:05-05:00|2027-03-09T13:20Z", "several time zones"),
        ("2027-03-09T08:05-05:00|2027-03-09T08:20-0600", "several time zones"),
        ("3/9/27 8:05 AM -05:00|3/9/27 9:05 AM -06:00", "several time zones"),
        ("7:00|9:00|4:00|6:30", "2 time(s) are in the small hours"),
        ("3/9/27 8:05|3/9/27|3/9/27 14:00", "planned at midnight, as in row 3"),
        ("2027-03-09T13:05:00+00:00", "its times are UTC"),
    ],
)
def test_a_suspect_time_is_named_under_any_header(read, caplog, header, cells, message):
    assert message.format(header, header) in said(caplog, read, header, *cells.split("|"))


@pytest.mark.parametrize(
    "cells",
    [
        "4:30|5:15|8:00|14:00|17:00",
        "5:30|6:15|8:00|11:30",
        "01:30|02:15|03:00",
        "01:30|08:05|14:00",
        "0:30|1:30|3:00",
        "1:30 AM|8:05 AM|2:00 PM",
        "12:30 AM|1:30 AM|8:05 AM",
        "3:30|8:00|14:00|16:00|22:00",
        "3/9/27 23:00|3/10/27 1:30",
        "0|15|480|575",
        "2027-03-09T08:05-05:00|2027-03-09T09:00-05:00",
    ],
)
def test_night_trips_and_minutes_get_no_warning(read, caplog, cells):
    read("pickup_time", *cells.split("|"))
    assert not caplog.text


def test_daylight_saving_time_is_one_zone(read, caplog):
    read("PU Time", "2027-03-12T08:00-05:00", "2027-03-15T08:00-04:00", settings="day=2027-03-12")
    assert not caplog.text


@pytest.mark.parametrize("header", ["max_ride", "Max Ride Time"])
@pytest.mark.parametrize(
    ("cell", "message"),
    [("1.5", "For hours, write H:MM"), ("45:00", "hours and minutes"), ("2700", "is seconds")],
)
def test_a_ride_limit_in_another_unit(read, caplog, header, cell, message):
    read(header, "45", "1:30", "3 min")
    assert not caplog.text
    read(header, "45", cell)
    assert f"row 3, column {header} is read as {cell}" in caplog.text and message in caplog.text


@pytest.mark.parametrize(
    ("headers", "cells", "message"),
    [
        ("max_duration", "8", "For hours, write H:MM"),
        ("Max Duration", "8", "For hours, write H:MM"),
        ("earliest,latest", "6,18", "For hours, write H:MM"),
        ("earliest,latest", "1:00,5:00", "PM may be missing"),
        ("earliest,latest", "2:00,10:00", "PM may be missing"),
        ("earliest,latest", "02:00,10:00", None),
        ("latest", "4:30", "PM may be missing"),
        ("earliest,latest,max_duration", "18:00,2:00,8:00", None),
        ("earliest,latest,max_duration", "0,1440,480", None),
        ("earliest,latest", "4:30,12:30", None),
    ],
)
def test_the_times_of_a_fleet(read, caplog, headers, cells, message):
    read("PU Time", "8:00", fleet=f"lat,lon,seats,{headers}\n40.73,-84.11,4,{cells}\n")
    assert message in caplog.text if message else not caplog.text


def test_a_missing_pm_in_a_workbook_speeds_and_a_history(tmp_path, caplog):
    trips = f"{PLACES},pickup_time\n" + "".join(f"{TRIP},{t}\n" for t in ("01:30", "14:00"))
    paratransit.read(workbook(tmp_path / "a.xlsx", {"trips": typed(trips), "fleet": typed(FLEET)}))
    speeds = "from,factor\n7:00,0.5\n11:00,1\n4:00,0.5\n6:00,1\n"
    paratransit.read(folder(tmp_path / "b", trips, FLEET, "", speeds=speeds))
    history = f"day,{PLACES},pickup_time\n1,{TRIP},2:30\n"
    settings = 'problem = "day-ahead"'
    paratransit.read(folder(tmp_path / "c", trips, "seats\n3\n", settings, history=history))
    warned = [message for message in caplog.messages if "PM may be missing" in message]
    assert len(warned) == 3
    for table, message in zip(("sheet trips", "speeds.csv", "history.csv"), warned, strict=True):
        assert table in message


@pytest.mark.parametrize("cell", ["same", "do.", "Same as above", "Mnoday"])
def test_among_named_days_a_reference_or_a_typo_is_no_other_day(read, cell):
    with pytest.raises(InputError, match=r"row 3, column Day: .* is not a date"):
        read("Day", "Monday", cell, settings='day = "Monday"')


@pytest.mark.parametrize("date", ["1904-01-01", "0001-01-01", "1/0/1900", "1900-01-00"])
def test_the_first_day_of_a_calendar_is_no_date(read, caplog, date):
    (trip,) = read("Date,Appt Time", f"2027-03-09,{date} 8:05")
    assert trip.dropoff.latest == 485 and not caplog.text


@pytest.mark.parametrize("number", [9, 8.3, 830, 1430])
def test_a_plain_number_in_a_time_cell(tmp_path, number):
    book = openpyxl.Workbook()
    for row in typed(f"{PLACES},PU Time\n{TRIP},0\n{TRIP},0\n"):
        book.active.append(row)
    for cell, value in (("E2", 0.3368), ("E3", number)):
        book.active[cell], book.active[cell].number_format = value, "h:mm"
    book.save(tmp_path / "trips.xlsx")
    (tmp_path / "vehicles.csv").write_text(FLEET)
    with pytest.raises(InputError, match=r"row 3, column PU Time: .* plain number"):
        paratransit.read(tmp_path)


def test_a_missing_pm_in_the_time_of_a_call(read, caplog):
    read("pickup_time,booked_at", "7:00,5:30", "14:00,12:10")
    assert not caplog.text
    read("pickup_time,booked_at", "9:00,8:00", "15:00,1:30")
    assert "as in row 3, column booked_at (1:30). PM may be missing" in caplog.text


def test_a_short_last_row_of_a_matrix_is_whole_only_if_diagonals_are_blank(tmp_path):
    tables = "pickup_node,dropoff_node\nc,b\n", "depot_node,seats\na,4\n", 'travel.matrix = "m.csv"'
    blank = folder(tmp_path / "blank", *tables, m=",a,b,c\na,,1,2\nb,1,,3\nc,4,5\n")
    assert paratransit.read(blank).travel.minutes(0, 1) == 5
    with pytest.raises(InputError, match=r"row 4: there are 2 values. Give 3"):
        paratransit.read(folder(tmp_path / "short", *tables, m=",a,b,c\na,0,1,2\nb,1,0,3\nc,4,0\n"))


def test_a_time_setting_without_its_colon_is_not_minutes():
    with pytest.raises(InputError, match=r"two_run.a_from cannot be '0630'. Write HH:MM"):
        paratransit.read("example:two-run", settings={"two_run.a_from": "0630"})
