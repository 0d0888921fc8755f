"""Folders that name a road network."""

import itertools
import math

import numpy as np
import osmium
import pytest

import paratransit
from paratransit.instances.errors import InputError
from paratransit.instances.formats.maps.gmns import read_gmns
from paratransit.instances.formats.maps.osm import read_osm
from paratransit.instances.formats.readers.calls import locate
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.travel.locator import locator_for

NODES = "node_id,x_coord,y_coord\na,0,0\nb,1,0\nc,2,0\nd,1,1\nstub,2,0.1\n"
LINKS = """from_node_id,to_node_id,directed,length,free_speed,facility_type,allowed_uses,geometry
a,b,0,1,60,Fast,,"LINESTRING (1 0, 0.5 -0.1, 0 0)"
b,c,0,1,60,Fast,"auto,bus",
a,d,1,1.5,60,slow,,
d,c,,1.5,60,slow,,
c,stub,1,0.1,60,slow,,
a,c,1,0.1,60,slow,"walk,bike",
"""
GMNS = {
    "settings.toml": "[travel]\nnetwork = 'net'\n",
    "requests.csv": "id,pickup_node,dropoff_node\nr,a,c\n",
    "vehicles.csv": "depot_node,seats\nd,3\n",
    "net/node.csv": NODES,
    "net/link.csv": LINKS,
    "net/config.csv": "long_length,speed,crs\nkm,kph,\n",
}
KM_A_STEP = 1.11195
"""A hundredth of a degree on the equator."""


def read(path, changes=(), **settings):
    (path / "net").mkdir(exist_ok=True)
    for name, text in (GMNS | dict(changes)).items():
        (path / name).write_text(text)
    return paratransit.read(path, settings=settings).travel


def test_gmns_has_one_way_links_and_lines(tmp_path):
    travel = read(tmp_path)
    assert travel.minutes_table.tolist() == [[0, 2, 1.5], [2, 0, 3.5], [3.5, 1.5, 0]]
    assert travel.path(0, 1) == ((0, 0), (0.5, -0.1), (1, 0), (2, 0))
    assert travel.path(1, 0) == travel.path(0, 1)[::-1]


def test_rush_hour_on_one_class_changes_the_path(tmp_path):
    speeds = "road_class,from,factor\nFAST,08:00,0.1\n,08:00,0.5\n,09:00,1\n"
    travel = read(tmp_path, {"speeds.csv": speeds})
    assert [travel.minutes(0, 1, leave) for leave in (470, 475, 480, 540)] == [2, 4, 6, 2]
    assert travel.path(0, 1, 480) == ((0, 0), (1, 1), (2, 0))
    assert travel.distance(0, 1) == 2


def test_places_snap_to_roads_that_lead_back(tmp_path, caplog):
    trips = "id,pickup_x,pickup_y,dropoff_x,dropoff_y\nr,0,-0.4,2,0.1\n"
    travel = read(
        tmp_path, {"requests.csv": trips, "vehicles.csv": "depot_x,depot_y,seats\n1,1,3\n"}
    )
    assert travel.minutes(0, 1) == travel.minutes(1, 0) == 2
    assert "row 2 (id r), column pickup_x: the place is 400 m" in caplog.text
    with pytest.raises(InputError, match=r"\(id r\), column pickup_x: the place is 400 m"):
        paratransit.read(tmp_path, settings={"travel.max_snap": 300})
    assert read(tmp_path, {"requests.csv": "pickup_node,dropoff_node\na,stub\n"}).minutes(1, 0) == 2
    assert "column dropoff_node: the place is 100 m" in caplog.text


def test_a_network_with_no_requests(tmp_path):
    empty = {"requests.csv": "pickup_node,dropoff_node\n", "vehicles.csv": "depot_node,seats\n"}
    speeds = {"speeds.csv": "road_class,from,factor\nfast,08:00,0.1\n"}
    assert read(tmp_path, empty | speeds).minutes_table.shape == (0, 0)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("net/link.csv", LINKS + "a,b,1,1,0,,,\n", "row 8, column free_speed: at a speed of 0"),
        ("net/link.csv", LINKS + "a,b,1,1,,,,\n", "there is no speed"),
        ("net/link.csv", LINKS + "a,z,1,1,9,,,\n", "the node 'z' is missing from node.csv"),
        ("net/link.csv", LINKS + "a,b,2,1,9,,,\n", "column directed"),
        ("net/link.csv", LINKS + "a,b,1", "Check that the row is whole"),
        ("net/link.csv", LINKS.splitlines()[0], "the network is empty"),
        ("net/link.csv", LINKS.replace(",0,1,60", ",1,1,60"), "no part of the network"),
        ("net/node.csv", "", "there is no header row"),
        ("net/node.csv", NODES + "a,5,5\n", "an earlier row also has the id 'a'"),
        ("net/config.csv", "long_length,speed\nfurlong,kph\n", "'furlong' is not a unit"),
        ("net/config.csv", "long_length,speed,crs\nkm,kph,99\n", "not a coordinate system"),
        ("requests.csv", "pickup_node,dropoff_node\na,q\n", "'q' is not a node of net"),
        ("speeds.csv", "road_class,from,factor\nfats,0,1\n", "no road of class 'fats'"),
        ("settings.toml", "[travel]\nnetwork = 'net'\ndetour = 2", "detour does not apply"),
        ("settings.toml", "[travel]\nnetwork = 'none.pbf'", "Check travel.network"),
    ],
)
def test_faults_are_named(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, {name: text})


def write_osm(path, ways, barrier=None):
    """Nodes 1 to 4 lie along the equator. Node 9 is not in the file."""
    with osmium.SimpleWriter(path) as writer:
        for id in range(1, 5):
            tags = barrier if barrier and id == 2 else {}
            writer.add_node(osmium.osm.mutable.Node(id=id, location=(id / 100, 0), tags=tags))
        for id, (nodes, tags) in enumerate(ways, start=1):
            writer.add_way(osmium.osm.mutable.Way(id=id, nodes=nodes, tags=tags))
    return path


@pytest.mark.parametrize(
    ("tags", "forward", "backward"),
    [
        ({}, 30, 30),
        ({"oneway": "yes", "maxspeed": "50"}, 50, 0),
        ({"oneway": "-1", "maxspeed": "25 mph"}, 0, 40.2336),
        ({"junction": "roundabout", "maxspeed": "BR:urban"}, 30, 0),
        ({"highway": "motorway"}, 100, 0),
        ({"highway": "motorway", "oneway": "no", "maxspeed:backward": "70"}, 100, 70),
        ({"highway": "primary_link", "maxspeed": "0"}, 60, 60),
        ({"highway": "footway"}, 0, 0),
        ({"access": "private"}, 0, 0),
        ({"motor_vehicle": "no", "access": "yes"}, 0, 0),
        ({"access": "no", "motorcar": "destination"}, 30, 30),
    ],
)
def test_osm_tags(tmp_path, caplog, tags, forward, backward):
    street = {"highway": "residential"}
    ways = [([1, 2, 9], street | tags), ([3, 4], street)]
    roads = read_osm(write_osm(tmp_path / "map.osm.pbf", ways))
    names = roads.names.tolist()
    kmh = {names[a] + names[b]: 60 * KM_A_STEP / m for a, b, _, m, _ in roads.arcs.tolist()}
    assert [kmh.get("12", 0), kmh.get("21", 0)] == pytest.approx([forward, backward], rel=1e-4)
    assert ("speed limit of zero" in caplog.text) == (tags.get("maxspeed") == "0")


@pytest.mark.parametrize(("barrier", "arcs"), [("bollard", 2), ("gate", 6)])
def test_a_bollard_closes_a_street(tmp_path, barrier, arcs):
    ways = [([1, 2, 3, 4], {"highway": "residential"})]
    assert len(read_osm(write_osm(tmp_path / "map.osm", ways, {"barrier": barrier})).arcs) == arcs


def test_broken_maps_are_named(tmp_path):
    whole = write_osm(tmp_path / "map.pbf", [([1, 2], {"highway": "road"})]).read_bytes()
    bare = write_osm(tmp_path / "bare.pbf", []).read_bytes()
    cases = [(b"", "is empty"), (whole[:-9], "cut off"), (b"<html", "damaged"), (bare, "no road")]
    for data, message in cases:
        (tmp_path / "map.pbf").write_bytes(data)
        with pytest.raises(InputError, match=message):
            read_osm(tmp_path / "map.pbf")


def test_a_projected_network_that_says_miles_and_holds_feet(tmp_path, caplog):
    """As the published network of Lima, Ohio, does."""
    files = {
        "node.csv": "node_id,x_coord,y_coord\na,1525000,1000000\nb,1525277,1000000\n",
        "link.csv": "from_node_id,to_node_id,directed,length,free_speed\na,b,0,277,25\n",
        "config.csv": "long_length,speed,crs\nmile,mph,3735\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    roads = read_gmns(tmp_path, True, None)
    assert "given as mile" in caplog.text and "read in the unit foot" in caplog.text
    assert roads.arcs["km"][0] == pytest.approx(277 * 0.0003048)
    assert math.dist(np.median(roads.points, axis=0), (40.74, -84.1)) < 0.1


def test_a_default_speed_that_no_link_needs(tmp_path, caplog):
    read(tmp_path, **{"travel.speed_kmh": 20})
    assert "travel.speed_kmh has no effect" in caplog.text


def test_the_place_of_a_call_is_its_nearest_drivable_node(tmp_path):
    read(tmp_path)
    locator = locator_for(paratransit.read(tmp_path).travel)

    def node(**cells):
        return locator.roads.names[locate(locator, Row.of("call", cells), "")]

    assert [node(node="b"), node(node="stub"), node(x=1.1, y=0.9)] == ["b", "c", "d"]
    with pytest.raises(InputError, match="off the map"):
        node(x=9, y=9)
    with pytest.raises(InputError, match="'z' is not a node of the network"):
        node(node="z")


SIDE = 40
STREETS = [
    *(list(range(row * SIDE + 1, (row + 1) * SIDE + 1)) for row in range(SIDE)),
    *(list(range(column + 1, SIDE * SIDE + 1, SIDE)) for column in range(SIDE)),
]
"""A town at the equator: a grid of 1,600 junctions a hundredth of a degree apart."""


def lon_lat(node):
    row, column = divmod(node - 1, SIDE)
    return 1 + column / 100, row / 100


def write_town(path, name):
    """Every street has a limit of 60 km/h. The first row is one-way, to the east."""
    if name != "net":
        with osmium.SimpleWriter(path / name) as writer:
            for id in range(1, SIDE * SIDE + 1):
                writer.add_node(osmium.osm.mutable.Node(id=id, location=lon_lat(id)))
            for id, nodes in enumerate(STREETS, start=1):
                tags = {"highway": "primary", "maxspeed": "60", "oneway": str(int(id == 1))}
                writer.add_way(osmium.osm.mutable.Way(id=id, nodes=nodes, tags=tags))
        return {}
    nodes = ("{},{:.2f},{:.2f}\n".format(id, *lon_lat(id)) for id in range(1, SIDE * SIDE + 1))
    links = (
        f"{a},{b},{int(street is STREETS[0])},{1000 * KM_A_STEP},60\n"
        for street in STREETS
        for a, b in itertools.pairwise(street)
    )
    return {
        "net/node.csv": "node_id,x_coord,y_coord\n" + "".join(nodes),
        "net/link.csv": "from_node_id,to_node_id,directed,length,free_speed\n" + "".join(links),
        "net/config.csv": "long_length,speed,crs\nmeter,kph,4326\n",
    }


@pytest.mark.parametrize("name", ["town.osm.pbf", "town.osm", "net"])
def test_a_town_gives_the_same_times_in_every_format(tmp_path, caplog, name):
    ends = [1, SIDE, *range(SIDE + 7, SIDE * SIDE, 41)]
    points = ["{1:.4f},{0:.4f}".format(*np.add(lon_lat(node), 0.0002)) for node in ends]
    trips = "".join(f"{a},{b}\n" for a, b in itertools.pairwise(points))
    files = write_town(tmp_path, name) | {
        "settings.toml": f"travel.network = '{name}'",
        "requests.csv": "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon\n" + trips,
        "vehicles.csv": f"depot_lat,depot_lon,seats\n{points[0]},3\n",
    }
    travel = read(tmp_path, files)
    cells = np.array([divmod(node - 1, SIDE) for node in ends])
    blocks = np.abs(cells[:, None] - cells).sum(axis=2)
    blocks[1, 0] += 2  # round by the second row
    assert travel.minutes_table == pytest.approx(blocks * KM_A_STEP, rel=1e-4)
    assert len(travel.roads.arcs) == (4 * SIDE - 1) * (SIDE - 1) and not caplog.text
