"""Seats and wheelchair places, from counts, codes and words."""

import pytest
from support.saved_tables import folder

import paratransit
from paratransit import InputError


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
