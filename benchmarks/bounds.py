"""The bounds on the classic problem, as a share of the best known value.

    python benchmarks/bounds.py --seconds 60 --jobs 2 'cordeau-2003/pr*'

A Li & Lim value is a distance at a number of vehicles, so a bound is set beside it only once it
has proved that number.
"""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from measuring import command, header, parser, references, row

import paratransit


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("patterns", nargs="*", default=["cordeau-2003/pr*"])
    arguments.add_argument("--method", default="auto")
    arguments.add_argument("--seconds", type=float, default=60)
    arguments.add_argument("--jobs", type=int, default=1, help="files at a time")
    arguments.add_argument("--generated", type=int, nargs="+", help="requests, in place of files")
    options = arguments.parse_args()
    known = references(options.data)
    paths = [path for pattern in options.patterns for path in sorted(options.data.glob(pattern))]

    def measure(path: Path) -> dict:
        limits = "--time-limit", options.seconds, "--threads", 1
        return command("bound", path, "--method", options.method, *limits)

    if options.generated:
        header("Requests", "Bound", "By", "Seconds", "MB")
        with TemporaryDirectory() as folder, ThreadPoolExecutor(options.jobs) as pool:
            days = [Path(folder, str(count)) for count in options.generated]
            for day, count in zip(days, options.generated, strict=True):
                size = {"requests": count, "vehicles": count // 8}
                paratransit.generate("darp", day, settings=size)
            for day, result in zip(days, pool.map(measure, days), strict=True):
                row(day.name, *map(result.get, ("bound", "bound_method", "seconds", "megabytes")))
        return
    header("File", "Requests", "Bound", "Best known", "%", "Vehicles", "By", "Seconds", "MB")
    shares = []
    with ThreadPoolExecutor(options.jobs) as pool:
        for path, result in zip(paths, pool.map(measure, paths), strict=True):
            instance = paratransit.read(path)
            reference = known.get(path.stem) or known[path.stem.removesuffix("hetIUY")]
            fewest, value = result["details"].get("vehicles_bound", 0), float(reference["value"])
            bound = result["bound"] - fewest * instance.vehicles[0].fixed_cost
            comparable = fewest == int(reference["vehicles"] or 0)
            shares += [100 * bound / value] * comparable
            row(
                path.stem,
                len(instance.requests),
                *((bound, value, shares[-1]) if comparable else ("", value, "")),
                f"{fewest} of {reference['vehicles']}" if fewest else "",
                result["bound_method"],
                result["seconds"],
                round(result["megabytes"]),
            )
    if shares:
        print(f"\nMean {mean(shares):.1f}%, lowest {min(shares):.1f}%, highest {max(shares):.3f}%.")


if __name__ == "__main__":
    main()
