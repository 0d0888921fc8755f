"""Trip tables of several days."""

import pytest
from support.saved_tables import PLACES, TRIP, folder, times

import paratransit
from paratransit import InputError


def test_a_booking_before_the_day_is_known_in_advance(read):
    rows = ("2027-03-09,8:00,2027-03-08 16:00", "2027-03-09,9:00,2027-03-09 7:10")
    assert [trip.booked_at for trip in read("Date,PU Time,Call Time", *rows)] == [None, 430]
    trips = read("Date,PU Time,Date Booked,Time Booked", "3/9/27,8:00,3/8/27,7:00")
    assert trips[0].booked_at is None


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


def test_dates_of_birth_are_not_taken_for_days(read, caplog):
    read("PU Time,DOB", "8:00,3/9/1941", "9:00,7/1/1950")
    assert "several dates" not in caplog.text
