"""Coordinates as agencies write and mistype them."""

import pytest
from support.saved_tables import PLACES, TRIP, folder

import paratransit
from paratransit import InputError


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
