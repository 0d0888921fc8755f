"""Trips with one time, and a column that says at which end it holds."""

import pytest

from paratransit import InputError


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
