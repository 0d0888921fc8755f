"""The multi-depot problem on generated days: `heuristics`, `bounds`, `grid` or `large`."""

import tempfile
from pathlib import Path
from statistics import mean

from measuring import command, header, parser, row

import paratransit

PAPER = ("hsi", "hpi", "hcr")
DAYS = [(limit, seed) for limit in (30, 20, 10) for seed in (11, 12)]
SMALL = {"start": 540, "intervals": 15, "interval": 6, "window": 12, "fixed_cost": 10_000}
"""The paper's test of its model: 09:00 to 10:30."""


def generated(folder: Path, seed: int, **recipe: object) -> paratransit.Instance:
    return paratransit.generate(
        "multidepot", tempfile.mkdtemp(dir=folder), seed=seed, settings=recipe
    )


def priced(result: paratransit.Result) -> str:
    assert result.status in ("feasible", "optimal"), result.status
    return f"{result.objective:,.0f} ({result.details['vehicles']})"


def heuristics(folder: Path, arguments) -> None:
    header("Most wait and delay", "Seed", *PAPER, "Slowest, s", "lns", "Saving, %")
    savings = []
    for limit, seed in DAYS:
        day = generated(folder, seed, max_wait=limit, max_delay=limit)
        theirs = [paratransit.solve(day, method, bound=False) for method in PAPER]
        ours = paratransit.solve(day, "lns", time_limit=arguments.seconds or 10, bound=False)
        savings.append(100 * (1 - ours.objective / min(result.objective for result in theirs)))
        slowest = max(result.seconds for result in theirs)
        row(limit, seed, *map(priced, theirs), slowest, priced(ours), savings[-1])
    row("Mean", *[""] * 6, mean(savings))


def bounds(folder: Path, arguments) -> None:
    names = "Cost", "Bound", "Gap, %", "Vehicles bound", "Running cost", "Its bound", "Its gap, %"
    header("Requests", "Most wait and delay", *names)
    for requests, limit in ((30, 30), (100, 30), (100, 10), (200, 10), (200, 30)):
        day = generated(folder, 11, requests=requests, max_wait=limit, max_delay=limit)
        result = paratransit.solve(day, time_limit=arguments.seconds or 10)
        found = result.details
        running = [round(found[name]) for name in ("running_cost", "running_cost_bound")]
        whole = priced(result), round(result.bound), 100 * result.gap, found["vehicles_bound"]
        row(requests, limit, *whole, *running, 100 * found["gap_without_fixed_costs"])


def grid(folder: Path, arguments) -> None:
    header("Requests", "Seed", "Grid", "Seconds", "Grid optimum", "Checked cost", "Bound")
    for requests in arguments.requests:
        for seed in range(11, 11 + arguments.days):
            day = generated(folder, seed, requests=requests, **SMALL)
            result = paratransit.solve(day, "time-indexed", time_limit=arguments.seconds or 60)
            status, optimum = (result.details.get(key) for key in ("grid_status", "grid_optimum"))
            row(requests, seed, status, result.seconds, optimum, result.objective, result.bound)


def large(folder: Path, arguments) -> None:
    paratransit.generate("multidepot", folder, seed=11, settings={"requests": 2400, "roads": False})
    header("Method", "Status", "Cost", "Vehicles", "Bound", "Vehicles bound", "Wall, s", "MB")
    for method, options in (
        ("hpi", ["--no-bound"]),
        ("auto", ["--time-limit", arguments.seconds or 90]),
    ):
        result = command("solve", folder, "--method", method, *options)
        vehicles, fewest = (result["details"].get(key) for key in ("vehicles", "vehicles_bound"))
        found = result["status"], result["objective"], vehicles, result["bound"], fewest
        row(method, *found, result["wall"], round(result["megabytes"]))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (heuristics, bounds, grid, large)}
    options = parser(__doc__)
    options.add_argument("part", choices=parts)
    options.add_argument("--seconds", type=float, help="the time limit of each run")
    options.add_argument("--requests", type=int, nargs="+", default=[5], help="for grid")
    options.add_argument("--days", type=int, default=3, help="for grid: days of each size")
    chosen = options.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        parts[chosen.part](Path(scratch), chosen)
