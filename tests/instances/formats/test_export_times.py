"""Times as they are typed."""

import math

import pytest
from support.saved_tables import PLACES, folder, times

import paratransit
from paratransit import InputError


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


def test_military_times_that_a_spreadsheet_has_stripped_of_zeros(read, caplog):
    trips = read("PU Time", *(f"{hour}05" for hour in range(6, 18)))
    assert [trip.pickup.latest for trip in trips] == [60 * hour + 20 for hour in range(6, 18)]
    assert "read as HHMM" in caplog.text


def test_a_longest_shift_in_hours(read):
    with pytest.raises(InputError, match="column Max Shift: 8 looks like hours"):
        read("PU Time", "8:00", fleet="lat,lon,seats,Max Shift\n40.73,-84.11,4,8\n")


def test_am_and_pm_beside_the_hours_of_a_whole_day(read):
    assert [t.pickup.latest for t in read("PU Time", "00:30 AM", "13:05 PM")] == [45, 800]
    with pytest.raises(InputError, match=r"2 faults.\n.*'13:05 AM' is not a time"):
        read("PU Time", "13:05 AM", "00:30 PM")
