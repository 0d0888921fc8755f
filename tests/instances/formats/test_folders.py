import math

import pytest
from support.saved_tables import REQUESTS, VEHICLES, folder

import paratransit
from paratransit import InputError
from paratransit.instances.routing import End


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
        REQUESTS.replace("08:00", "0800"),
        REQUESTS.replace("08:00", "0.3333").replace("24:30", "1.0208"),
        REQUESTS.replace("007", '="007"').replace("Zoë", "Zoe\u0308\0"),
        "sep=;\n" + REQUESTS.replace(",", ";"),
        "Lima Transit, Ohio\nDate:,9 March\n" + REQUESTS + "Printed on 8 March\n",
        REQUESTS.replace("\nb,", "\n" + REQUESTS.partition("\n")[0] + "\nb,"),
        REQUESTS.replace("\n", ",,\n"),
        ",Pickup,,Drop-off\n"
        + REQUESTS.replace("pickup_x,pickup_y,dropoff_x,dropoff_y", "X,Y,X,Y"),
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
        ("08:00", "08.00", "without its colon"),
        ("b,1", "007,1", "row 3, column id: '007' is also the id of row 2"),
        (",0,1,", ",0,1.5,", "row 3, column wheelchairs: 1.5 is a fraction"),
        (",0,1,", ",-1,1,", "row 3, column seats: -1 is negative"),
        ("wheelchairs", "weelchairs", "Rename it wheelchairs"),
        ("Name", "seats", "two columns named seats"),
        ("Zoë", '"Zoë', "quotation mark"),
        (",24:30,0,1,\n", ",24", "row 3: there are 7 cells"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        paratransit.read(folder(tmp_path, REQUESTS.replace(old, new)))


@pytest.mark.parametrize(
    ("x", "y", "point"),
    [
        ("1,234", "0,5", (1.234, 0.5)),
        ("1.200,5", "1 200", (1200.5, 1200)),
        ("1.234", "1", (1.234, 1)),
    ],
)
def test_the_other_numbers_settle_a_decimal_mark(tmp_path, x, y, point):
    requests = f"pickup_x;pickup_y;dropoff_x;dropoff_y\n--;--;--;--\n{x};{y};1;1\n"
    assert paratransit.read(folder(tmp_path, requests)).travel.points[0] == point
    with pytest.raises(InputError, match=r"'1\.450' can be read in two ways"):
        paratransit.read(folder(tmp_path, requests + "1.450;2,5;1;1\n"))


def test_a_column_that_planning_does_not_use_is_named(tmp_path, caplog):
    paratransit.read(folder(tmp_path))
    assert not caplog.text
    paratransit.read(folder(tmp_path, REQUESTS.replace("pickup_time", "Agreed")))
    assert "does not use the column(s) Agreed." in caplog.text


def test_all_faults_are_listed_at_once(tmp_path):
    requests = REQUESTS.replace("0.5", "?").replace("08:00", "soon").replace(",0,1,", ",0,-1,")
    with pytest.raises(InputError) as raised:
        paratransit.read(
            folder(
                tmp_path, requests, VEHICLES.replace(",4,", ",,"), speeds="from,factor\n7:00,0\n"
            )
        )
    places = [line.split(": ")[0].split("/")[-1] for line in str(raised.value).splitlines()]
    assert places == [
        "there are 5 faults.",
        "requests.csv, row 2, column pickup_x",
        "requests.csv, row 2, column pickup_time",
        "requests.csv, row 3, column wheelchairs",
        "vehicles.csv, row 2, column seats",
        "speeds.csv, row 2, column factor",
    ]


def test_a_column_that_is_wrong_throughout_buries_no_other_fault(tmp_path):
    requests = "pickup_x,pickup_y,dropoff_x,dropoff_y\n" + "?,0,1,1\n" * 150 + "0,0,1,!\n"
    with pytest.raises(InputError, match=r"(?s)row 152, column dropoff_y.*pickup_x: 50 more"):
        paratransit.read(folder(tmp_path, requests))


@pytest.mark.parametrize(
    ("page", "name"), [("cp1252", "Zoë Müller"), ("cp1251", "Мария Ивановна Петрова")]
)
def test_an_old_code_page_is_read_and_named(tmp_path, caplog, page, name):
    instance = paratransit.read(folder(tmp_path, REQUESTS.replace("Zoë", name).encode(page)))
    assert instance.requests[0].notes == (("Name", name),)
    assert f"in line 2, and was read in the code page {page}" in caplog.text


def test_a_trip_sheet_keeps_its_own_name(tmp_path):
    clean = paratransit.read(folder(tmp_path / "clean"))
    own = folder(tmp_path / "own", None, Monday=REQUESTS)
    for stray in ("~$Monday.xlsx", "sheets.xlsx", "result.json"):
        (own / stray).write_text("?")
    assert paratransit.read(own) == paratransit.read(own / "Monday.csv") == clean
    (own / "Tuesday.xls").write_text(REQUESTS.replace("007", "8").replace(",", "\t"))
    with pytest.raises(InputError, match=r"Monday\.csv or Tuesday\.xls"):
        paratransit.read(own)
    assert paratransit.read(own, settings={"trips": "tuesday.xls"}).requests[0].id == "8"


def test_two_files_for_one_table_are_asked_about(tmp_path):
    (folder(tmp_path) / "Vehicles.xlsx").write_text("")
    with pytest.raises(InputError, match=r"Vehicles\.xlsx and vehicles\.csv could each be"):
        paratransit.read(tmp_path)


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


@pytest.mark.parametrize(
    "saved",
    [
        "Minutes by road\n\nfrom/to;a;b;7.0\na;-;1,5;2\nb;30;0;4\n7.0;7;8;\nTotal;37;9,5;6\n",
        "a,b,7\na,0,1.5,2\nb,30,0,4\n7,7,8,0\n",
        ",,a,b,7,\n,a,0,1.5,2,\n,b,0:30,0,4,\n,7,7,8,0,\n",
    ],
)
def test_a_matrix_as_people_save_it(tmp_path, saved):
    requests, vehicles = "pickup_node,dropoff_node\na,b\n", "depot_node,seats\n7.0,1\n"
    folder(tmp_path, requests, vehicles, '[travel]\nmatrix = "Minutes.csv"', minutes=saved)
    table = paratransit.read(tmp_path).travel.minutes_table
    assert table.tolist() == [[0, 1.5, 2], [30, 0, 4], [7, 8, 0]]


def test_a_long_sheet_is_read_with_no_table_between_its_places(tmp_path):
    rows = "".join(f"{k},0,{k},1\n" for k in range(8000))
    instance = paratransit.read(folder(tmp_path, "pickup_x,pickup_y,dropoff_x,dropoff_y\n" + rows))
    assert len(instance.requests) == 8000
    assert not {"distance_table", "minutes_table"} & vars(instance.travel).keys()


def test_size_limits(tmp_path):
    with pytest.raises(InputError, match="200,001 rows are more than the limit of 200,000"):
        paratransit.read(
            folder(tmp_path, "pickup_x,pickup_y,dropoff_x,dropoff_y\n" + "0,0,1,1\n" * 200_001)
        )
    with pytest.raises(InputError, match="1,000,000 vehicles are more than the limit"):
        paratransit.read(folder(tmp_path, vehicles=VEHICLES.replace("van,2", "van,1000000")))


def test_generate_repeats_and_overwrites_nothing(tmp_path):
    first = paratransit.generate("darp", tmp_path / "a", seed=3, settings={"requests": 7})
    assert first == paratransit.generate("darp", tmp_path / "b", seed=3, settings={"requests": 7})
    assert len(first.requests) == 7
    with pytest.raises(InputError, match="is there already"):
        paratransit.generate("darp", tmp_path / "a", seed=4)
