"""Files that cannot be read are refused with the place of the fault, and never misread."""

from pathlib import Path

import pytest
from support.saved_tables import REQUESTS, folder

import paratransit
from paratransit import InputError

BENCHMARK = Path(__file__).parents[2] / "data" / "a4-40.txt"
BY_NODE = "pickup_node,dropoff_node\nA,B\n", "depot_node,seats\nA,3\n"


@pytest.mark.parametrize(
    ("minutes", "message"),
    [
        ("", "minutes.csv.* empty"),
        (",A,A\nA,0,1\nA,1,0\n", "row 1: the header must name each node once"),
        (",A,B\nA,0,1\n", "the node 'B' has a column and no row"),
        (",A,B\nA,0,1\nB,1,0\nA,0,2\n", "row 4: the node 'A' is repeated"),
        (",A,B\nA,0,1\nB,1,0\nC,2,2\n", "row 4: the node 'C' is repeated, or is not in"),
    ],
)
def test_a_matrix_that_is_not_square(tmp_path, minutes, message):
    folder(tmp_path, *BY_NODE, '[travel]\nmatrix = "minutes.csv"', minutes=minutes)
    with pytest.raises(InputError, match=message):
        paratransit.read(tmp_path)


@pytest.mark.parametrize(
    ("requests", "message"),
    [
        (BY_NODE[0], "places are nodes, but the settings name no travel.matrix"),
        (
            "pickup_x,pickup_y,pickup_lat,pickup_lon,dropoff_x,dropoff_y\n1,1,40.7,-84.1,2,2\n",
            "both x/y and lat/lon",
        ),
        (REQUESTS.replace("0.5,0", ",0"), "row 2.*column pickup_x: the cell is empty"),
        (REQUESTS.replace("0.5,0", "#REF!,0"), "row 2.*column pickup_x.*#REF!"),
    ],
)
def test_places_that_cannot_be_told(tmp_path, requests, message):
    with pytest.raises(InputError, match=message):
        paratransit.read(folder(tmp_path, requests))


@pytest.mark.parametrize(
    ("row", "column", "value", "message"),
    [
        (3, 0, "2", "row 3, column id: 1 should come next"),
        (2, 3, "5", "row 2, column service: time at the depot"),
        (3, 5, "2000", "row 3, column latest: the window closes before it opens"),
        (43, 4, "-2", "row 43, column load: this should undo the pickup in row 3"),
    ],
)
def test_a_benchmark_file_with_one_wrong_cell(tmp_path, row, column, value, message):
    rows = [line.split() for line in BENCHMARK.read_text().splitlines()]
    rows[row - 1][column] = value
    (path := tmp_path / "day.txt").write_text("".join(" ".join(words) + "\n" for words in rows))
    with pytest.raises(InputError, match=message):
        paratransit.read(path)


def test_a_call_on_an_earlier_date_is_known_in_advance(read):
    headers, online = "day,pickup_time,booked_on,booked_at", 'problem = "online"'
    rows = "2027-03-09,10:00,2027-03-08,09:00", "2027-03-09,10:00,2027-03-09,09:00"
    assert [r.booked_at for r in read(headers, *rows, settings=online)] == [None, 540]
    with pytest.raises(InputError, match=r"column booked_on.*YYYY-MM-DD"):
        read(headers, "2027-03-09,10:00,soon,09:00", settings=online)


def test_a_call_with_a_date_needs_trips_with_one(read):
    with pytest.raises(InputError, match="has a date, but the trips have none"):
        read("pickup_time,booked_at", "10:00,2027-03-08 09:00", settings='problem = "online"')
