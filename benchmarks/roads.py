"""Days on real streets with Milan's hourly speeds: total seconds and peak memory.

The cache starts empty, so each problem's first row includes compiling. Every row includes reading
its map and finding its travel times.
"""

import csv
import os
import random
import shutil
import tempfile
from itertools import compress
from pathlib import Path

import numpy as np
from measuring import command, header, parser, row

from paratransit.instances.readers.gmns import read_gmns
from paratransit.instances.readers.network import NOTABLE_SNAP
from paratransit.instances.roads.osm import read_osm

SETTINGS = """[travel]
network = '{network}'

[rules]
window = 30
service = 2
ride_constant = 20
ride_factor = 1.5
"""
TRIP_COLUMNS = "id,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon,pickup_time,seats"
FLEET_COLUMNS = "id,count,depot_lat,depot_lon,seats,max_duration,fixed_cost"
MANHATTAN_DEPOTS = [(40.7223, -73.9990), (40.7590, -73.9890), (40.8040, -73.9500)]
PORTO_ALEGRE_DEPOTS = [(-30.0400, -51.2000), (-30.0200, -51.1700)]
SIDE_STREETS = ("residential", "service", "living_street")


def manhattan(folder: Path, data: Path, requests: int) -> None:
    """A random sample of the day's taxi trips that begin and end on the network."""
    with (data / "manhattan/trips.csv").open(newline="") as file:
        day = list(csv.reader(file))[1:]
    ends = np.array([trip[1:5] for trip in day], dtype=float).reshape(-1, 2)
    _, metres = read_gmns(data / "manhattan/network", True, None).snap(ends)
    near = metres.reshape(-1, 2).max(axis=1) <= NOTABLE_SNAP
    sample = random.Random(0).sample(list(compress(day, near)), requests)
    trips = [(*trip[:5], trip[5].split()[1], trip[6]) for trip in sample]
    write_day(folder, data, "manhattan/network", trips, MANHATTAN_DEPOTS)


def porto_alegre(folder: Path, data: Path, requests: int) -> None:
    """Trips between random nodes, from 07:00 to 19:00."""
    roads, rng = read_osm(data / "porto-alegre/poa.osm.pbf"), random.Random(0)
    points = roads.points[roads.drivable].tolist()
    trips = [
        (id, *rng.choice(points), *rng.choice(points), rng.randrange(420, 1140), 1)
        for id in range(requests)
    ]
    write_day(folder, data, "porto-alegre/poa.osm.pbf", trips, PORTO_ALEGRE_DEPOTS)


def porto_alegre_by_class(folder: Path, data: Path, requests: int) -> None:
    """Side streets slow down half as much as the rest."""
    porto_alegre(folder, data, requests)
    with (folder / "speeds.csv").open("r+", newline="") as file:
        for _, start, factor in list(csv.reader(file))[1:]:
            file.writelines(f"{c},{start},{(1 + float(factor)) / 2}\n" for c in SIDE_STREETS)


def write_day(folder: Path, data: Path, network: str, trips: list, depots: list) -> None:
    folder.mkdir(parents=True)
    fleet = [(f"van{k}", len(trips) // 20, *depot, 8, 600, 100) for k, depot in enumerate(depots)]
    tables = {"requests.csv": (TRIP_COLUMNS, trips), "vehicles.csv": (FLEET_COLUMNS, fleet)}
    for name, (columns, rows) in tables.items():
        with (folder / name).open("w", newline="") as file:
            csv.writer(file).writerows([columns.split(","), *rows])
    (folder / "settings.toml").write_text(SETTINGS.format(network=(data / network).resolve()))
    shutil.copyfile(data / "milan-speeds.csv", folder / "speeds.csv")


CASES = [
    ("Manhattan", manhattan, 2400, "darp", 60),
    ("Porto Alegre", porto_alegre, 500, "darp", 20),
    ("Manhattan", manhattan, 2400, "multidepot", 60),
    ("Porto Alegre", porto_alegre, 500, "multidepot", 20),
    ("Porto Alegre, by class", porto_alegre_by_class, 2400, "darp", 10),
]


def main() -> None:
    data = parser(__doc__).parse_args().data
    header(
        *("Network", "Requests", "Problem", "Search, s"),
        *("Unserved", "Vehicles", "Objective", "Total, s", "Peak MB"),
    )
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PARATRANSIT_CACHE"] = scratch
        for number, (name, write, requests, problem, seconds) in enumerate(CASES):
            write(folder := Path(scratch, str(number)), data, requests)
            shutil.rmtree(Path(scratch, "roads"), ignore_errors=True)
            options = ("--method", "lns", "--no-bound", "--time-limit", seconds)
            result = command("solve", folder, "--set", f"problem={problem}", *options)
            row(
                *(name, f"{requests:,}", problem, seconds, len(result["plan"]["unserved"])),
                *(result["details"]["vehicles"], f"{result['objective']:,.0f}"),
                *(f"{result['wall']:.0f}", f"{result['megabytes']:,.0f}"),
            )


if __name__ == "__main__":
    main()
