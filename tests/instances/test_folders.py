import math

import pytest

import paratransit
from paratransit import InputError
from paratransit.instances.routing import End

REQUESTS = (
    "id,pickup_x,pickup_y,dropoff_x,dropoff_y,pickup_time,appointment_time,seats,wheelchairs,Name\n"
    "007,0.5,0,3.5,4,08:00,,,,Zoë\n"
    "b,1,1,2,2,,24:30,0,1,\n"
)
VEHICLES = (
    "id,count,depot_x,depot_y,seats,wheelchairs,alt_seats,alt_wheelchairs\nvan,2,0,0,4,0,2,1\n"
)
SETTINGS = "[travel]\nspeed = 0.5\n[rules]\nservice = 2\nride_constant = 20\nride_factor = 1.5\n"


def folder(path, requests=REQUESTS, vehicles=VEHICLES, settings=SETTINGS, **more):
    path.mkdir(exist_ok=True)
    files = {"requests.csv": requests, "vehicles.csv": vehicles, "settings.toml": settings}
    for name, text in (files | {f"{name}.csv": text for name, text in more.items()}).items():
        (path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def test_reads_what_the_folder_says(tmp_path):
    instance = paratransit.read(folder(tmp_path))
    first, second = instance.requests
    assert (first.id, first.load, first.notes) == ("007", (1, 0), (("Name", "Zoë"),))
    assert (first.pickup, first.dropoff) == (End(0, 465, 495, 2), End(1, 0, math.inf, 2))
    assert (second.dropoff.earliest, second.dropoff.latest) == (1440, 1470)
    assert instance.ride_limit(first) == 20 + 1.5 * 10
    assert [vehicle.name for vehicle in instance.vehicles] == ["van#1", "van#2"]
    assert instance.vehicles[0].layouts == ((4, 0), (2, 1))


@pytest.mark.parametrize(
    "saved",
    [
        REQUESTS.encode("utf-8-sig"),
        REQUESTS.encode("cp1252"),
        REQUESTS.replace(",", "\t").encode("utf-16"),
        REQUESTS.replace("\n", "\r\n"),
        REQUESTS.replace(",", ";").replace(".", ","),
        REQUESTS.replace(",", " , "),
        REQUESTS.replace("pickup_x", "Pickup X").replace("08:00", "8:00 AM"),
        "Trips for Tuesday\n\n" + REQUESTS + ",,,,,,,,,\n\n",
        REQUESTS + "Total,1.5,1,5.5,6,,,0,1,\n",
        "sep=,\n" + REQUESTS.replace("08:00", "480"),
    ],
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(tmp_path, saved):
    clean = paratransit.read(folder(tmp_path / "clean"))
    assert paratransit.read(folder(tmp_path / "saved", saved)) == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("dropoff_y", "height", "requests.csv: the column dropoff_y is missing"),
        ("3.5", "3.5km", "row 2, column dropoff_x: '3.5km' is not a number"),
        ("3.5", "nan", "row 2, column dropoff_x: 'nan' is not a number"),
        ("3.5", '"3,500"', "can be read in two ways"),
        ("3.5", "3,5", "row 2: there are 11 cells under 10 headers"),
        ("08:00", "08:75", "row 2, column pickup_time: '08:75' is not a time"),
        ("08:00", "0800", "without its colon"),
        ("b,1", "007,1", "row 3, column id: '007' is also the id of row 2"),
        (",0,1,", ",0,1.5,", "row 3, column wheelchairs: 1.5 is a fraction"),
        (",0,1,", ",-1,1,", "row 3, column seats: -1 is negative"),
        ("wheelchairs", "wheelchair", "Rename it wheelchairs"),
        ("Name", "seats", "two columns named seats"),
        ("Zoë", '"Zoë', "quotation mark"),
        (",24:30,0,1,\n", ",24", "row 3: there are 7 cells"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        paratransit.read(folder(tmp_path, REQUESTS.replace(old, new)))


def test_a_column_that_planning_does_not_use_is_named(tmp_path, caplog):
    paratransit.read(folder(tmp_path))
    assert not caplog.text
    paratransit.read(folder(tmp_path, REQUESTS.replace("pickup_time", "Promised")))
    assert "does not use the column(s) Promised." in caplog.text


def test_a_window_that_closes_before_it_opens(tmp_path):
    requests = (
        "pickup_x,pickup_y,dropoff_x,dropoff_y,pickup_earliest,pickup_latest\n0,0,1,1,23:50,00:20\n"
    )
    with pytest.raises(InputError, match=r"row 2, column pickup_latest: .* write 24:20"):
        paratransit.read(folder(tmp_path, requests))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            "[rules]\nwindw = 5",
            "settings.toml: there is no setting rules.windw. Did you mean rules.window",
        ),
        ("speed = 2", "Did you mean travel.speed"),
        ("[travel]\nspeed = 0", "travel.speed cannot be 0"),
        ("[travel]\nspeed_kmh = 30", "speed_kmh does not apply"),
        ('problem = "drap"', "Did you mean darp"),
        ("problem = darp", "line 1"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        paratransit.read(folder(tmp_path, settings=settings))


def test_a_matrix_is_read_by_its_labels_and_keeps_its_directions(tmp_path):
    requests, vehicles = "pickup_node,dropoff_node\nb,a\n", "depot_node,seats\nc,1\n"
    minutes = ",a,b,c\nc,7,8,0\na,,1,2\nb,30,0,4\n"
    folder(tmp_path, requests, vehicles, '[travel]\nmatrix = "minutes.csv"', minutes=minutes)
    assert paratransit.solve(tmp_path, "lns", iterations=1, bound=False).objective == 8 + 30 + 2
    (tmp_path / "minutes.csv").write_text(minutes.replace("30", "x"))
    with pytest.raises(InputError, match="row 4, column a: 'x' is not a number"):
        paratransit.read(tmp_path)


def test_latitude_and_longitude(tmp_path):
    requests = "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon\n60,0,60,1\n"
    settings = "[travel]\nspeed_kmh = 30\ndetour = 2"
    folder(tmp_path, requests, "depot_lat,depot_lon,seats\n61,0,1\n", settings)
    travel = paratransit.read(tmp_path).travel
    assert travel.distance(0, 1) == pytest.approx(2 * 55.6, abs=0.01)
    assert travel.minutes(0, 2) == pytest.approx(4 * 111.195, abs=0.01)
    assert travel.minutes_table[1, 2] == pytest.approx(travel.minutes(1, 2), abs=1e-9)


def test_size_limits(tmp_path):
    with pytest.raises(InputError, match="5,001 rows are more than the limit of 5,000"):
        paratransit.read(
            folder(tmp_path, "pickup_x,pickup_y,dropoff_x,dropoff_y\n" + "0,0,1,1\n" * 5001)
        )
    with pytest.raises(InputError, match="1,000,000 vehicles are more than the limit"):
        paratransit.read(folder(tmp_path, vehicles=VEHICLES.replace("van,2", "van,1000000")))


def test_generate_repeats_and_overwrites_nothing(tmp_path):
    first = paratransit.generate("darp", tmp_path / "a", seed=3, settings={"requests": 7})
    assert first == paratransit.generate("darp", tmp_path / "b", seed=3, settings={"requests": 7})
    assert len(first.requests) == 7
    with pytest.raises(InputError, match="is there already"):
        paratransit.generate("darp", tmp_path / "a", seed=4)
