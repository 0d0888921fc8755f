"""An agency's own headers and values."""

import logging
import math
import shutil

import pytest
from support.saved_tables import folder

import paratransit
from paratransit import InputError

PLACES = "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon"
TRIP = "40.74,-84.1,40.75,-84.12"
FLEET = "depot_lat,depot_lon,seats\n40.73,-84.11,4\n"


@pytest.fixture
def read(tmp_path):
    def read(headers, *rows, settings="", places=PLACES, fleet=FLEET):
        text = f"{places},{headers}\n" + "".join(f"{TRIP},{row}\n" for row in rows)
        return paratransit.read(folder(tmp_path, text, fleet, settings)).requests

    return read


def times(request):
    pickup, dropoff = request.pickup, request.dropoff
    return pickup.earliest, pickup.latest, dropoff.earliest, dropoff.latest


@pytest.mark.parametrize(
    ("places", "headers"),
    [
        ("Origin Lat,Origin Long,Dest Lat,Dest Lng", "Trip ID,PU Time,Appt Time"),
        ("o_lat,o_lon,d_lat,d_lon", "request_id,departure_time,Arrive By"),
        ("PULat,PULon,DOLat,DOLon", "BookingId,ReqPickupTime,ApptTime"),
        ("P/U Latitude,P/U Longitude,D/O LAT,Dropoff LON", "Trip #,Pick-Up Time,APPT."),
        ("PICKUPLAT,PICKUPLON,DROPOFFLAT,DROPOFFLON", "TRIPID,Requested Pickup Time,Appointment"),
        ("From Lat,From Lon,To Lat,To Lon", "Client No.,Time of pickup (hh:mm),Drop Off Time"),
    ],
)
def test_headers_as_agencies_write_them(read, caplog, places, headers):
    caplog.set_level(logging.INFO, "paratransit")
    rows = "a,8:00,", "b,,9:00"
    clean = read("id,pickup_time,appointment_time", *rows)
    assert not caplog.text
    assert read(headers, *rows, places=places) == clean
    assert f"{headers.split(',')[2]} as appointment_time" in caplog.text


def test_where_two_could_serve_it_asks_and_columns_answers(read):
    table = "Requested Pickup Time,Scheduled Pickup Time", "8:00,8:20"
    with pytest.raises(InputError, match="Requested Pickup Time and Scheduled Pickup Time could"):
        read(*table)
    (trip,) = read(*table, settings='[columns]\npickup_time = "scheduled pickup time"')
    assert (trip.pickup.earliest, trip.notes) == (485, (("Requested Pickup Time", "8:00"),))
    assert times(read(*table, settings='columns.pickup_time = ""')[0])[1] == math.inf


def test_columns_of_another_table_and_from_the_command_line(tmp_path):
    folder(tmp_path, f"{PLACES},Um\n{TRIP},8:00\n", FLEET.replace("seats", "Sitze"), "")
    changes = {"columns.pickup_time": "Um", "columns.vehicles.seats": "Sitze"}
    instance = paratransit.read(tmp_path, settings=changes)
    assert (instance.requests[0].pickup.latest, instance.vehicles[0].layouts) == (495, ((4, 0),))
    assert hash(instance) == hash(paratransit.read(tmp_path, settings=changes))


@pytest.mark.parametrize(
    ("headers", "row", "settings", "message"),
    [
        ("Pickup Date", "3/9/27 8:00", "", "there are times under Pickup Date"),
        ("Um", "8:00", "", "there are times under Um"),
        ("Um", "8:00", 'columns.pickup_time = "Umm"', "no column 'Umm'.*Did you mean Um"),
        ("Um", "8:00", 'columns.um = "pickup_time"', "Ours stand on the left"),
        ("PU Time", "8:75", "", "row 2, column PU Time: '8:75' is not a time"),
        ("PU Time", "8.5", "", "look like hours"),
        ("PU Time", "29100", "", "look like seconds"),
        ("PU Time,Appt", "1430,1515", "", "without their colons"),
        ("PU Time", "2027-03-09", "", "dates, and no times"),
        ("PU Time", "#N/A", "", "shows the error #N/A"),
        ("Date,PU Time", "2027-03-09,2027-03-02 8:00", "", "is not on the trip's day"),
        ("pickup_earliest,pickup_latest", "9:00,8:00", "", "closes at 08:00, before it opens"),
        ("pickup_time,pickup_earliest,pickup_latest", "7:00,8:00,9:00", "", "Keep one of the two"),
        ("riders", "ST1", "", "'ST1' is not a list of riders"),
        ("riders,wheelchairs", "AM1,Yes", "", "disagrees"),
        ("Wheelchair", "maybe", "", "column Wheelchair: 'maybe' is not a count"),
        ("Cancelled", "perhaps", "", "Write Yes or No"),
        ("service", "2:30", "", "would be hours"),
        ("pickup_time", "8:00", "day = 2027-03-09", "no column gives the trips' days"),
    ],
)
def test_a_doubt_is_never_settled_in_silence(read, headers, row, settings, message):
    with pytest.raises(InputError, match=message):
        read(headers, row, settings=settings)


@pytest.mark.parametrize(
    "typed",
    "20:05|20:05:00|8:05 PM|8:05p|8.05 p.m.|20h05|1205|2027-03-09 20:05|2027-03-09T20:05:00-05:00"
    '|3/9/27 8:05 PM|09.03.2027 20:05|9-Mar-27 20:05|"Tue, March 9, 2027 8:05 PM"|46455.83681'
    "|7:50 - 8:20 PM".split("|"),
)
def test_a_time_as_it_is_typed(read, typed):
    assert times(read("PU Time", typed)[0])[:2] == (1190, 1220)


@pytest.mark.parametrize(
    ("headers", "row", "expected"),
    [
        ("PU Time,Appt Time", "8:00,9:30", (465, 495, 0, 570)),
        ("PU Time,Appt Time", "12:00 AM,9:30", (0, math.inf, 540, 570)),
        ("PU Time,Appt Time", "23:45,0:30", (1410, 1440, 0, 1470)),
        ("PU Time,PU Window Start,PU Window End", "8:00,8:00,8:20", (480, 500, 0, math.inf)),
        (
            "Earliest PU,Latest PU,Earliest DO,Latest DO",
            "23:50,0:20,0:10,1:00",
            (1430, 1460, 1450, 1500),
        ),
        ("Date,PU Time", "3/9/2027,3/10/2027 12:20 AM", (1445, 1475, 0, math.inf)),
    ],
)
def test_windows(read, headers, row, expected):
    assert times(read(headers, row)[0]) == expected


def test_trips_after_midnight(read, caplog):
    assert read("PU Time", "9/3/27 23:00", "10/3/27 00:20")[1].pickup.latest == 1475
    assert not caplog.text
    assert read("PU Time", "23:00", "00:20")[1].pickup.latest == 35
    assert "as in row 3, are planned at the start of the day" in caplog.text


def test_a_night_shift(tmp_path):
    fleet = "Vehicle,Garage Lat,Garage Lon,Capacity,Shift Start,Shift End,Max Shift\n"
    fleet += "7.0,40.73 N,84.11° W,4,6:00 PM,2:00 AM,7:30\n"
    instance = paratransit.read(folder(tmp_path, f"{PLACES}\n", fleet, ""))
    (van,) = instance.vehicles
    assert (van.name, van.earliest, van.latest, van.max_duration) == ("7#1", 1080, 1560, 450)
    assert instance.travel.points == ((40.73, -84.11),)


def test_a_booking_before_the_day_is_known_in_advance(read):
    rows = ("2027-03-09,8:00,2027-03-08 16:00", "2027-03-09,9:00,2027-03-09 7:10")
    assert [trip.booked_at for trip in read("Date,PU Time,Call Time", *rows)] == [None, 430]
    trips = read("Date,PU Time,Date Booked,Time Booked", "3/9/27,8:00,3/8/27,7:00")
    assert trips[0].booked_at is None


@pytest.mark.parametrize(
    ("headers", "row", "load"),
    [
        ("Wheelchair", "Yes", (0, 1)),
        ("Wheelchair", "N", (1, 0)),
        ("W/C", "1", (0, 1)),
        ("wheelchairs", "1", (1, 1)),
        ("Mobility Aid", "Power Chair", (0, 1)),
        ("Mobility", "Walker", (1, 0)),
        ("Wheelchair,Attendant", "Y,Y", (1, 1)),
        ("PCA,Escorts,Guests", "TRUE,2,1", (5, 0)),
        ("Passengers,Wheelchair", "3,yes", (2, 1)),
        ("Total Passengers,Wheelchair,PCA", "2,yes,1", (1, 1)),
        ("seats,Wheelchair", "2,yes", (2, 1)),
        ("riders", "AM2", (2, 0)),
        ("Space Types", '"AM1,WH1"', (1, 1)),
        ("riders", "2 amb + 1 wc", (2, 1)),
        ("riders", "AM1 XW1", (1, 2)),
        ("Riders", "3", (3, 0)),
    ],
)
def test_who_travels(read, headers, row, load):
    assert read(headers, row)[0].load == load


def test_cancelled_and_will_call_rows_are_left_out_and_counted(read, caplog):
    rows = ("1,Scheduled,8:00", "2,CANCELLED,?", "2,No-Show,", "3,Late Cancel,9:00", "4,Q,9:00")
    trips = read("id,Trip Status,PU Time", *rows, "5,Booked,Will Call", "6,Not cancelled,9:00")
    assert [trip.id for trip in trips] == ["1", "4", "6"]
    assert "left out 3 cancelled trip(s), in rows 3, 4, 5" in caplog.text
    assert "left out 1 will-call trip(s), in row 7" in caplog.text
    assert "trips marked 'Q' (1) are planned" in caplog.text


def test_a_riders_id_that_repeats_is_no_trips_id(read):
    trips = read("Client ID", "0042", "0042")
    assert [(t.id, t.notes) for t in trips] == [(k, (("Client ID", "0042"),)) for k in "12"]


@pytest.mark.parametrize(
    ("days", "wanted"),
    [
        (("2027-03-08", "2027-03-09"), "2027-03-09"),
        (("3/8/2027", "3/9/2027"), '"2027-03-09"'),
        (("08/03/2027", "09/03/2027"), "2027-03-09"),
        (("13/03/2027", "09/03/2027"), '"9 March 2027"'),
        (("20270308", "2027-03-09 00:00:00"), "20270309"),
        (("46454", "46455"), '"3/9/2027"'),
        (("Mon", "Tue"), '"tue"'),
        (("1", "2"), "2"),
    ],
)
def test_one_day_of_many(read, days, wanted):
    rows = [f"7,{day},{hour}:00" for hour, day in enumerate(days, start=8)]
    with pytest.raises(InputError, match=f"it holds 2 days: .*{days[0]} \\(1\\)"):
        read("id,Service Date,PU Time", *rows)
    (trip,) = read("id,Service Date,PU Time", *rows, settings=f"day = {wanted}")
    assert trip.pickup.latest == 555


def test_days_that_only_the_times_give(read):
    rows = "2027-03-09 08:00", "2027-03-10 07:00"
    with pytest.raises(InputError, match=r"Set day to one of: 2027-03-09 \(1\), 2027-03-10"):
        read("PU Time", *rows, settings="day = 2027-03-11")
    assert times(read("PU Time", *rows, settings="day = 2027-03-10")[0])[1] == 435


def test_a_day_that_could_be_two_is_asked_about(read):
    with pytest.raises(InputError, match="could be 03/09/2027 or 09/03/2027"):
        read("Date", "03/09/2027", "09/03/2027", settings="day = 2027-03-09")


def town(tmp_path, odd, trip="48.1{k},11.5{k},48.1{k},11.6"):
    rows = [trip.format(k=k) for k in range(5)] + [f"{odd},48.1,11.6"] * 2
    text = "PU Lat,PU Lon,DO Lat,DO Lon\n" + "\n".join(rows) + "\n"
    return paratransit.read(folder(tmp_path, text, "lat,lon,seats\n48.1,11.6,4\n", ""))


@pytest.mark.parametrize(
    ("odd", "message"),
    [
        ("0,0", "0, 0 is in the ocean"),
        ("11.55,48.12", "look swapped"),
        ("-84.1,40.7", "look swapped"),
        ("48.12,-11.55", "sign of its longitude"),
        ("4.812,11.55", "km from the other places"),
        ("48120000,11550000", "not within"),
    ],
)
def test_every_row_with_a_misplaced_place_is_named(tmp_path, odd, message):
    with pytest.raises(InputError, match=f"row 7, column PU Lat: .*{message}.*\n.*row 8, column"):
        town(tmp_path, odd)


def test_two_whole_columns_that_are_swapped(tmp_path):
    with pytest.raises(InputError, match=r"row 2, column DO Lat: .* look swapped"):
        town(tmp_path, "48.1,11.6", trip="48.1{k},11.5{k},11.6{k},48.1{k}")


def test_a_far_place_that_could_be_meant_is_named_and_planned(tmp_path, caplog):
    assert len(town(tmp_path, "49.45,11.08").requests) == 7
    assert "row 7, column PU Lat: 49.45, 11.08 is 15" in caplog.text


@pytest.mark.parametrize("headers", ["Pickup Address,Dropoff Address", "From,To"])
def test_addresses_alone(tmp_path, headers):
    with pytest.raises(InputError, match="coordinates are needed"):
        paratransit.read(folder(tmp_path, f"{headers},PU Time\n12 Elm St,9 Oak Ave,8:00\n"))


def test_an_agencys_riders_and_facilities(tmp_path):
    riders = "Client #,Run,Day Program,Wheelchair,Home Lat,Home Lng,Status\n"
    riders += "07,a,Arts,Yes,40.7,-84.1,Active\n08,A,Shop,No,40.7,-84.1,Inactive\n"
    sites = "Facility Name,Run,Latitude,Longitude,Arrive By\nArts,A,40.8,-84.1,8:30 AM\n"
    folder(
        tmp_path,
        None,
        "Bus #,Capacity,WC\n1,8,2\n",
        'problem = "two-run"',
        riders=riders,
        facilities=sites,
    )
    (rider,) = paratransit.read(tmp_path).riders
    assert (rider.id, rider.mobility, rider.facility.latest) == ("07", "wheelchair", 510)
    (tmp_path / "facilities.csv").write_text(sites.replace("8:30", "8:70"))
    (tmp_path / "riders.csv").write_text(riders.replace("Inactive", ""))
    with pytest.raises(InputError, match=r"2 faults.\n.*Arrive By.*\n.*row 3, column Day Program"):
        paratransit.read(tmp_path)


def test_a_history_has_the_conveniences_of_a_trip_sheet(tmp_path):
    history = f"Date,{PLACES},Agreed,Status,PCA\n" + "".join(
        f"{day},{TRIP},{time},{status},Y\n"
        for day, time, status in [
            ("3/1/2027", "8:00 AM", ""),
            ("2027-03-01", "3/2/2027 0:10", ""),
            ("3/2/2027", "9:00", "Cancelled"),
            ("3/3/2027", "9:00", ""),
        ]
    )
    settings = 'problem = "day-ahead"\ncolumns.pickup_time = "Agreed"\ncolumns.id = "Nr"'
    folder(
        tmp_path, f"Nr,{PLACES},Agreed\n1,{TRIP},7:00\n", "seats\n3\n", settings, history=history
    )
    days = paratransit.read(tmp_path).late
    assert [[(r.pickup.latest, r.load) for r in day] for day in days] == [
        [(495, (2, 0)), (1465, (2, 0))],
        [],
        [(555, (2, 0))],
    ]


def test_the_manhattan_trips_are_read_as_published(data, tmp_path):
    shutil.copy(data / "manhattan/trips.csv", tmp_path)
    folder(tmp_path, None, "depot_lat,depot_lon,seats\n40.75,-73.98,4\n", "")
    trips = paratransit.read(tmp_path).requests
    assert len(trips) == 19_979
    assert (trips[-1].id, trips[-1].load, trips[-1].pickup.latest) == ("19999", (1, 0), 1454)


@pytest.mark.parametrize(
    ("headers", "row", "expected"),
    [
        ("PU Time,Appt Time", "8:00,N/A", (465, 495, 0, math.inf)),
        ("PU Time,Appt Time", "NULL,9:30", (0, math.inf, 540, 570)),
        ("Date,PU Time", "3/9/2027,12/30/1899 8:00 AM", (465, 495, 0, math.inf)),
        ("Date,PU Time", "3/9/2027,1900-01-01 08:00:00", (465, 495, 0, math.inf)),
        ("Pick Up,Drop Off", "8:00,9:30", (465, 495, 0, 570)),
        ("Origin,Destination,Appt", "412,415,9:30", (0, math.inf, 540, 570)),
        ("PU Time,Pickup From,Late,Booked", "8:00,Home,N,Phone", (465, 495, 0, math.inf)),
        ("PU Time,Rider,Passenger", "8:00,Ann Lee,Ann", (465, 495, 0, math.inf)),
        ("Day,Date,PU Time", "Tue,3/9/2027,8:00", (465, 495, 0, math.inf)),
    ],
)
def test_what_is_not_ambiguous_is_not_refused(read, headers, row, expected):
    assert times(read(headers, row)[0]) == expected


@pytest.mark.parametrize(
    ("headers", "rows", "warning"),
    [
        ("PU Time", ("805", "930"), "minutes after midnight: 930 is 15:30"),
        ("PU Time", ("8:00", "11:45", "1:30"), "in the small hours, as in row 4"),
        ("PU Time", ("8:00 AM", "2:00 PM", "4:30"), "no AM or PM, as 4:30 in row 4"),
        ("Time,AM/PM", ("8:00,AM", "4:30,PM"), "1 trip(s) marked PM, as in row 3"),
        ("PU Time", ("8:00", "23:59", "00:00"), "2 trip(s) are planned at midnight"),
        ("PU Time,Max Ride Time", ("8:00,1.5",), "is read as 1.5 minutes"),
        ("PU Time,Notes", ("8:00,Gate 4", "9:00,CANCELLED"), "look cancelled, as in row 3"),
        ("PU Time,Cancel Date", ("8:00,", "9:00,3/8/27"), "look cancelled, as in row 3"),
        ("PU Time,WC,Mobility Aid", ("8:00,Y,Scooter", "9:00,N,Scooter"), "the like, as in row 3"),
        ("PU Time,Scooter", ("8:00,N", "9:00,Y"), "the like, as in row 3"),
        ("Requested Time,Trip Type", ("8:00,Appt", "9:00,Pickup"), 'write anchor = "Trip Type"'),
        ("Negotiated Time,Anchor", ("8:00,A",), "Negotiated Time is read as a pickup"),
        ("PU Time", ("8:00", ""), "1 trip(s) have no time, as in row 3"),
        ("PU Time,Dwell", ("8:00,120",), "row 2, column Dwell is read as 120 minutes"),
        ("PU Time,Datum", ("8:00,09.03.2027", "8:00,10.03.2027"), 'write day = "Datum"'),
    ],
)
def test_a_likely_misreading_gets_a_warning(read, caplog, headers, rows, warning):
    read(headers, *rows)
    assert warning in caplog.text


def test_dates_of_birth_are_not_taken_for_days(read, caplog):
    read("PU Time,DOB", "8:00,3/9/1941", "9:00,7/1/1950")
    assert "several dates" not in caplog.text


def test_military_times_that_a_spreadsheet_has_stripped_of_zeros(read, caplog):
    trips = read("PU Time", *(f"{hour}05" for hour in range(6, 18)))
    assert [trip.pickup.latest for trip in trips] == [60 * hour + 20 for hour in range(6, 18)]
    assert "read as HHMM" in caplog.text


def test_a_slip_for_passengers_is_still_asked_about(read):
    with pytest.raises(InputError, match="Rename it passengers"):
        read("Passenger", "2")


def test_a_longest_shift_in_hours(read):
    with pytest.raises(InputError, match="column Max Shift: 8 looks like hours"):
        read("PU Time", "8:00", fleet="lat,lon,seats,Max Shift\n40.73,-84.11,4,8\n")


def test_a_column_is_named_by_its_place(read):
    settings = '[columns]\npickup_time = "column 5"\nappointment_time = "column 7"'
    assert times(read(",At,At", "8:00,x,9:30", settings=settings)[0]) == (465, 495, 0, 570)


@pytest.mark.parametrize(
    ("header", "cell", "load"),
    [
        ("Mobility Aid", '"Wheelchair, Power"', (0, 1)),
        ("Mobility Aid", "Motorized Wheelchair", (0, 1)),
        ("Mobility Aid", "Wheelchair (oversized)", (0, 2)),
        ("Mobility Aid", '"Rollator, Oxygen"', (1, 0)),
        ("Mobility Aid", "N/A", (1, 0)),
        ("Wheelchair", '"WC,WC"', (0, 2)),
        ("Wheelchair Y/N", "Y", (0, 1)),
        ("Level of Service", "Wheelchair", (0, 1)),
        ("Level of Service", "Door to door", (1, 0)),
        ("Additional Passengers", "2", (3, 0)),
    ],
)
def test_a_rider_described_in_words(read, header, cell, load):
    assert read(header, cell)[0].load == load


def test_a_mobility_aid_reaches_the_driver(read):
    assert read("Mobility Aid", "Oxygen")[0].notes == (("Mobility Aid", "Oxygen"),)


def test_two_run_knows_the_same_words(tmp_path):
    cells = ("Electric wheelchair", "TRUE", "0", "Crutches", "WH1", "XW", "Transfer", "")
    riders = "run,facility,lat,lon,mobility\n" + "".join(
        f"A,Day  Club,40.7,-84.1,{cell}\n" for cell in cells
    )
    sites = "id,run,lat,lon\nDay Club,A,40.8,-84.1\n"
    folder(tmp_path, None, "seats\n8\n", 'problem = "two-run"', riders=riders, facilities=sites)
    assert [rider.mobility for rider in paratransit.read(tmp_path).riders] == [
        *("wheelchair", "wheelchair", "ambulatory", "ambulatory"),
        *("wheelchair", "oversized", "transfer", "ambulatory"),
    ]
    (tmp_path / "riders.csv").write_text(riders.replace("WH1", "WC + PCA"))
    with pytest.raises(InputError, match="row 6, column mobility"):
        paratransit.read(tmp_path)


def test_am_and_pm_beside_the_hours_of_a_whole_day(read):
    assert [t.pickup.latest for t in read("PU Time", "00:30 AM", "13:05 PM")] == [45, 800]
    with pytest.raises(InputError, match=r"2 faults.\n.*'13:05 AM' is not a time"):
        read("PU Time", "13:05 AM", "00:30 PM")


@pytest.mark.parametrize(
    ("header", "anchors", "settings"),
    [
        ("Anchor", "P A D", ""),
        ("Time Type", "PU DO do", ""),
        ("Anchor", "Pick-up Appointment Arrive", ""),
        ("Art", "Depart Dropoff Appt", 'columns.anchor = "Art"'),
        ("Anchor", "P A A", 'columns.appointment_time = "Requested Time"'),
    ],
)
def test_one_time_is_what_its_anchor_says(read, header, anchors, settings):
    clean = read("pickup_time,appointment_time", "9:00,", ",9:00", ",9:00")
    rows = (f"9:00,{anchor}" for anchor in anchors.split())
    assert read(f"Requested Time,{header}", *rows, settings=settings) == clean


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (("9:00,P,", "9:00,Q,"), "row 3, column Anchor: 'Q' is not a known end"),
        (("9:00,P,", "9:00,,"), "row 3, column Anchor"),
        (("9:00,A,", "9:00,D,"), "row 3, column Anchor: 'D'"),
        (("9:75,A,",), "row 2, column Requested Time: '9:75' is not a time"),
        (("8:00,A,9:00",), "row 2, column Requested Time: .* same end as 9:00 under Appt"),
    ],
)
def test_an_anchor_that_is_not_clear(read, rows, message):
    with pytest.raises(InputError, match=message):
        read("Requested Time,Anchor,Appt", *rows)


def test_a_header_that_names_an_end_outranks_the_anchor(read, caplog):
    trips = read("PU Time,Appt,Anchor", "8:00,9:00,A", "8:00,,A")
    assert [trip.pickup.latest for trip in trips] == [495, 495]
    assert "1 trip(s) are anchored at the arrival, as in row 3" in caplog.text


@pytest.mark.parametrize("problem", ["darp", "day-ahead", "two-run"])
@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Status", ("Active", "Out of Service", "DOWN")),
        ("In Service", ("Yes", "No", "0")),
        ("Active", ("Active", "Inactive", "FALSE")),
        ("Out of Service", ("No", "Y", "OOS")),
    ],
)
def test_vehicles_out_of_service_are_left_out(tmp_path, caplog, problem, header, cells):
    fleet = f"id,count,lat,lon,seats,{header}\n"
    fleet += "".join(f"v{k},{k},40.7,-84.1,4,{cell}\n" for k, cell in enumerate(cells, start=1))
    tables = {
        "riders": "run,facility,mobility,lat,lon\nA,F,,40.7,-84.1\n",
        "facilities": "id,run,lat,lon\nF,A,40.8,-84.1\n",
    }
    trips = f"{PLACES},pickup_time\n{TRIP},8:00\n"
    folder(tmp_path, trips, fleet, f'problem = "{problem}"', **tables)
    assert [van.name for van in paratransit.read(tmp_path).vehicles] == ["v1#1"]
    assert "left out 5 vehicle(s) out of service, in rows 3, 4" in caplog.text


def test_a_vehicles_status_that_is_not_clear(read, caplog):
    read("PU Time", "8:00", fleet="lat,lon,seats,Status\n40.7,-84.1,4,Spare\n")
    assert "vehicles marked 'Spare' (1) are used" in caplog.text
    with pytest.raises(InputError, match="row 3, column Active: the cell is empty"):
        read("PU Time", "8:00", fleet="lat,lon,seats,Active\n40.7,-84.1,4,x\n40.7,-84.1,4,\n")


@pytest.mark.parametrize("header", ["Return Time", "Return Pickup", "Rtn PU Time", "Round Trip"])
def test_returns_are_said_not_to_be_planned(read, caplog, header):
    assert len(read(f"PU Time,{header}", "8:00,", "8:00,14:00", "9:00,Will call", "9:00,No")) == 4
    assert f"column {header}: 2 return trip(s), as in row 3, are not planned" in caplog.text


def test_returns_in_a_history_are_mentioned_once_for_all_days(tmp_path, caplog):
    history = f"day,{PLACES},PU Time,Return Time\n1,{TRIP},8:00,14:00\n2,{TRIP},9:00,15:00\n"
    trips = f"{PLACES},PU Time\n{TRIP},7:00\n"
    paratransit.read(
        folder(tmp_path, trips, "seats\n3\n", 'problem = "day-ahead"', history=history)
    )
    assert "history.csv, column Return Time: 2 return trip(s), as in row 2" in caplog.text


def paired(tmp_path, headers, *rows):
    text = "\n".join([headers, *rows, ""])
    return paratransit.read(folder(tmp_path, text, 'Garage GPS,seats\n"40.73, -84.11",4\n', ""))


@pytest.mark.parametrize(
    ("headers", "row"),
    [
        ("Pickup Coordinates,Dropoff Coordinates", '"40.74, -84.10","(40.75,-84.12)"'),
        ("origin_geom,dest_geom", "POINT(-84.10 40.74),POINT (-84.12 40.75)"),
        ("PU Lat/Lng,DO Lon/Lat", '"40.74° N, 84.10° W",-84.12 40.75'),
        (f"{PLACES},Pickup GPS", f"{TRIP},40.70 -84.00"),
    ],
)
def test_a_place_in_one_cell(tmp_path, headers, row):
    points = paired(tmp_path, headers, row).travel.points
    assert points == ((40.74, -84.1), (40.75, -84.12), (40.73, -84.11))


@pytest.mark.parametrize(
    ("cell", "message"), [("-84.10 40.74", "look swapped"), ("0 0", "ocean"), ("?", "not a number")]
)
def test_a_place_in_one_cell_is_checked_like_any(tmp_path, cell, message):
    rows = "40.74 -84.10,40.75 -84.12", f"{cell},40.75 -84.12"
    with pytest.raises(InputError, match=rf"row 3, column PU GPS \(lat\): .*{message}"):
        paired(tmp_path, "PU GPS,DO GPS", *rows)
