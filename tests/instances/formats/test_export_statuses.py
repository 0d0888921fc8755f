"""Rows and columns that are not planned."""

import pytest
from support.saved_tables import PLACES, TRIP, folder

import paratransit
from paratransit import InputError


def test_cancelled_and_will_call_rows_are_left_out_and_counted(read, caplog):
    rows = ("1,Scheduled,8:00", "2,CANCELLED,?", "2,No-Show,", "3,Late Cancel,9:00", "4,Q,9:00")
    trips = read("id,Trip Status,PU Time", *rows, "5,Booked,Will Call", "6,Not cancelled,9:00")
    assert [trip.id for trip in trips] == ["1", "4", "6"]
    assert "left out 3 cancelled trip(s), in rows 3, 4, 5" in caplog.text
    assert "left out 1 will-call trip(s), in row 7" in caplog.text
    assert "trips marked 'Q' (1) are planned" in caplog.text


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
