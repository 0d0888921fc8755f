"""The studies that `example:NAME` runs, and where the public data that they read comes from."""

_ECCEL = "github.com/renan-eccel/instances-DDARP-DPDPTW"

SOURCES = {
    "cordeau-2003": f"the files pr01 to pr20 of Cordeau & Laporte (2003), from {_ECCEL}",
    "cordeau-2006": f"the files a2-16.txt to b8-96.txt of Cordeau (2006), from {_ECCEL}",
    "multidepot-heterogeneous": "files such as a9-72hetIUY.txt, from "
    "github.com/igormalheiros/Instances-MDHDARP",
    "li-lim": "files such as lc1_4_1.txt, from github.com/zhu-he/pdptw-data",
    "manhattan": "trips.csv, and the streets as GMNS in network/, from github.com/NREL/hive",
    "porto-alegre": "poa.osm.pbf, from github.com/ipeaGIT/r5r",
    "milan-speeds.csv": "a speeds.csv made from github.com/marco-scatassi/Milan-Traffic",
    "two-run": "days of 574 riders, such as `paratransit generate two-run` writes",
    "reference.csv": "the columns instance, value, proven and vehicles, from tables such as "
    "github.com/sywang-20/darp-benchmark and github.com/rogalski-wmii-uni-lodz-pl/vrp-benchmarks",
}
"""By the name in the data folder."""
