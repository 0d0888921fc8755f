"""Days on real streets, for the travel studies."""

import csv
import random
import shutil
from collections.abc import Sequence
from itertools import compress
from pathlib import Path

import numpy as np

from paratransit.instances.formats.csv_writing import as_csv
from paratransit.instances.formats.maps.gmns import read_gmns
from paratransit.instances.formats.maps.network import NOTABLE_SNAP
from paratransit.instances.formats.maps.osm import read_osm

_RULES = """
[rules]
window = 30
service = 2
ride_constant = 20
ride_factor = 1.5
"""
_TRIPS = "id pickup_lat pickup_lon dropoff_lat dropoff_lon pickup_time seats".split()
_FLEET = "id count depot_lat depot_lon seats max_duration fixed_cost".split()
_SIDE_STREETS = ("residential", "service", "living_street")

Rows = Sequence[Sequence[object]]


def manhattan(folder: Path, seed: int, city: str, speeds: str, requests: int) -> None:
    """A random sample of the day's taxi trips that begin and end on the network."""
    day, network = _rows(Path(city, "trips.csv")), Path(city, "network")
    ends = np.array([trip[1:5] for trip in day], dtype=float).reshape(-1, 2)
    _, metres = read_gmns(network, True, None).snap(ends)
    near = metres.reshape(-1, 2).max(axis=1) <= NOTABLE_SNAP
    sample = random.Random(seed).sample(list(compress(day, near)), requests)
    trips = [(*trip[:5], trip[5].split()[1], trip[6]) for trip in sample]
    depots = [("40.7223", "-73.9990"), ("40.7590", "-73.9890"), ("40.8040", "-73.9500")]
    _write(folder, network, trips, depots, _rows(Path(speeds)))


def whole_manhattan(folder: Path, seed: int, city: str, streets: bool) -> None:
    """The trips file as it is published, with only a fleet and settings added."""
    travel = f"network = '{Path(city, 'network')}'" if streets else "speed_kmh = 20"
    fleet = [("van", 800, "40.7590", "-73.9890", 8)]
    shutil.copyfile(Path(city, "trips.csv"), folder / "trips.csv")
    (folder / "vehicles.csv").write_text(as_csv([_FLEET[:5], *fleet]), encoding="utf-8")
    (folder / "settings.toml").write_text(f"[travel]\n{travel}\n{_RULES}", encoding="utf-8")


def porto_alegre(
    folder: Path, seed: int, city: str, speeds: str, requests: int, by_class: bool = False
) -> None:
    """Trips between random nodes, from 07:00 to 19:00. `by_class` slows side streets by half."""
    network = Path(city, "poa.osm.pbf")
    roads, rng = read_osm(network), random.Random(seed)
    points = [tuple(map(str, point)) for point in roads.points[roads.drivable].tolist()]
    trips = [
        (id, *rng.choice(points), *rng.choice(points), rng.randrange(420, 1140), 1)
        for id in range(requests)
    ]
    factors = _rows(Path(speeds))
    if by_class:
        factors += [[c, at, str((1 + float(f)) / 2)] for _, at, f in factors for c in _SIDE_STREETS]
    _write(folder, network, trips, [("-30.04", "-51.20"), ("-30.02", "-51.17")], factors)


def _rows(path: Path) -> list[list[str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


def _write(folder: Path, network: Path, trips: Rows, depots: Rows, factors: Rows) -> None:
    fleet = [(f"van{k}", len(trips) // 20, *depot, 8, 600, 100) for k, depot in enumerate(depots)]
    files = {
        "requests.csv": as_csv([_TRIPS, *trips]),
        "vehicles.csv": as_csv([_FLEET, *fleet]),
        "speeds.csv": as_csv([["road_class", "from", "factor"], *factors]),
        "settings.toml": f"[travel]\nnetwork = '{network}'\n{_RULES}",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
