"""The soft problem's figures. Two runs go at a time, on one thread each."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

from measuring import command, header, parser, row

import paratransit

# Table 4 of Jørgensen, Larsen & Bergvinsdottir (2007): mean duration, waiting and ride time.
PAPER = {
    "pr01": (1041, 252, 477),
    "pr02": (1969, 470, 1367),
    "pr03": (2779, 292, 3081),
    "pr05": (4250, 500, 5099),
    "pr09": (3597, 94, 6251),
    "pr10": (5006, 315, 8413),
    "pr11": (907, 143, 630),
    "pr12": (1719, 198, 1214),
    "pr15": (4296, 552, 4615),
    "pr16": (5309, 630, 6134),
    "pr17": (1299, 102, 990),
    "pr19": (3679, 147, 5362),
    "pr20": (4733, 113, 7969),
}
MEASURES = ("route_duration", "waiting_time", "ride_time")
SOFT = ("--set", "problem=soft", "--threads", 1)


def in_pairs(runs):
    with ThreadPoolExecutor(2) as pool:
        yield from pool.map(lambda run: command(*run), runs)


def solving(path, method, *options):
    return ("solve", path, "--method", method, "--no-bound", *SOFT, *options)


def bred(files, *options):
    """Each file's results from `genetic`, with five seeds."""
    runs = (solving(p, "genetic", "--seed", k, *options) for p in files.values() for k in range(5))
    results = list(in_pairs(runs))
    most(results)
    return {name: results[5 * k : 5 * k + 5] for k, name in enumerate(files)}


def genetic(files):
    """Means beside Table 4's, with derived windows and then without."""
    for derive in ("true", "false"):
        everything, table = bred(files, "--set", f"genetic.derive_windows={derive}"), []
        header("File", "Duration", "Paper", "Waiting", "Paper", "Ride", "Paper")
        for name, results in everything.items():
            ours = [fmean(result["details"][key] for result in results) for key in MEASURES]
            table.append([x for pair in zip(ours, PAPER[name], strict=True) for x in pair])
            row(name, *(f"{x:,.0f}" for x in table[-1]))
        row("Total", *(f"{sum(column):,.0f}" for column in zip(*table, strict=True)))


def gaps(files):
    """The mean cost of `genetic`, `lns` in 20 s, and the bound in at most 60 s."""
    costs = [fmean(result["objective"] for result in runs) for runs in bred(files).values()]
    found = list(in_pairs(solving(path, "lns", "--time-limit", 20) for path in files.values()))
    proven = list(in_pairs(("bound", path, *SOFT, "--time-limit", 60) for path in files.values()))
    header("File", "`genetic`", "`lns`", "Saved %", "Bound", "Share of `lns` %", "Bound seconds")
    table = []
    for name, old, plan, proof in zip(files, costs, found, proven, strict=True):
        new = plan["objective"]
        saved, share = 100 * (1 - new / old), 100 * proof["bound"] / new
        row(name, old, new, saved, proof["bound"], share, round(proof["seconds"]))
        table.append((saved, share))
    saved, share = map(fmean, zip(*table, strict=True))
    row("Mean", "", "", saved, "", share, "")
    print("\nlns:", {key: round(sum(plan["details"][key] for plan in found)) for key in MEASURES})
    most(found)
    most(proven)


def mip(files):
    """Generated days with two vehicles, from six requests up until neither of two is proven."""
    header("Requests", "Proven of 2", "Seconds")
    for size in (6, 9, 12, 15, 18, 21, 24):
        with tempfile.TemporaryDirectory() as folder:
            for seed in range(2):
                recipe = {"requests": size, "vehicles": 2}
                paratransit.generate("soft", f"{folder}/{seed}", seed=seed, settings=recipe)
            runs = (solving(f"{folder}/{seed}", "mip", "--time-limit", 60) for seed in range(2))
            seconds = [r["seconds"] for r in in_pairs(runs) if r["status"] == "optimal"]
        row(size, len(seconds), ", ".join(f"{s:.1f}" for s in sorted(seconds)))
        if not seconds:
            return


def weights(files):
    """What comfort costs on pr02, by `lns` in 5 s."""
    header("Setting", "Travel", "Duration", "Ride", "Waiting", "Outside windows")
    changes = [f"costs.excess_ride={price}" for price in (0, 1, 3, 10)]
    changes += [f"costs.window_violation={price}" for price in (0.2, 1)]
    runs = (solving(files["pr02"], "lns", "--time-limit", 5, "--set", c) for c in changes)
    units = {f"costs.{name}": 1 for name in ("travel", "window_violation")} | {"problem": "soft"}
    for change, result in zip(changes, in_pairs(runs), strict=True):
        terms = paratransit.check(files["pr02"], result, settings=units).terms
        duration, waiting, ride = (result["details"][key] for key in MEASURES)
        minutes = terms["travel"], duration, ride, waiting, terms["window_violation"]
        row(f"`{change}`", *map(round, minutes))


def most(results):
    seconds, wall, memory = (max(r[k] for r in results) for k in ("seconds", "wall", "megabytes"))
    print(f"\nAt most {seconds:.1f} s, {wall:.1f} s with start-up, and {memory:.0f} MB")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (genetic, gaps, mip, weights)}
    arguments = parser(__doc__)
    arguments.add_argument("part", choices=parts)
    given = arguments.parse_args()
    paths = {name: given.data / "cordeau-2003" / name for name in PAPER}
    parts[given.part](paths)
