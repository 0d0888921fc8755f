"""An agency's own headers."""

import logging
import math

import pytest
from support.saved_tables import FLEET, PLACES, TRIP, folder, times

import paratransit
from paratransit import InputError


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
def test_an_ambiguous_table_is_refused(read, headers, row, settings, message):
    with pytest.raises(InputError, match=message):
        read(headers, row, settings=settings)


def test_a_riders_id_that_repeats_is_no_trips_id(read):
    trips = read("Client ID", "0042", "0042")
    assert [(t.id, t.notes) for t in trips] == [(k, (("Client ID", "0042"),)) for k in "12"]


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


def test_a_slip_for_passengers_is_still_asked_about(read):
    with pytest.raises(InputError, match="Rename it passengers"):
        read("Passenger", "2")


def test_a_column_is_named_by_its_place(read):
    settings = '[columns]\npickup_time = "column 5"\nappointment_time = "column 7"'
    assert times(read(",At,At", "8:00,x,9:30", settings=settings)[0]) == (465, 495, 0, 570)
