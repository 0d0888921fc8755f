"""The figures of docs/darp.md. Name one table: pr, 2006, heterogeneous, li-lim, large, start-up."""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from statistics import mean

from measuring import command, header, parser, references, row

FOLDERS = {
    "pr": "cordeau-2003",
    "2006": "cordeau-2006",
    "heterogeneous": "multidepot-heterogeneous",
}
SEARCH = ("--method", "lns", "--no-bound")


def against_best_known(options):
    known = references(options.data)
    files = sorted(p for p in (options.data / FOLDERS[options.table]).iterdir() if p.is_file())
    limits = ("--time-limit", options.seconds, "--threads", options.threads, "--seed", options.seed)
    header(
        "File", "Status", "Cost", "Above best known, %", "Saved by recombining", "Process, s", "MB"
    )
    gaps = []
    with ThreadPoolExecutor(max(os.cpu_count() // options.threads, 1)) as pool:
        results = pool.map(lambda file: command("solve", file, *SEARCH, *limits), files)
        for file, result in zip(files, results, strict=True):
            gaps.append(100 * (result["objective"] / float(known[file.stem]["value"]) - 1))
            saved = result["details"].get("saved_by_recombining", 0.0)
            figures = result["objective"], gaps[-1], saved, result["wall"], result["megabytes"]
            row(file.stem, result["status"], *figures)
    print(f"\nMean {mean(gaps):.3f}%, worst {max(gaps):.2f}%")


def li_lim(options):
    """Vehicles and distance, one thread each. The peers come from the extra `peers`."""
    from peers import run_peer

    def ours(file):
        result = command("solve", file, *SEARCH, "--time-limit", options.seconds, "--threads", 1)
        assert result["status"] == "feasible"
        return result["details"]["vehicles"], result["terms"]["distance"]

    known = references(options.data)
    header("File", "Best known", "paratransit", "PyVRP", "VROOM")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = {
            file.stem: [pool.submit(ours, file)]
            + [pool.submit(run_peer, name, file, options.seconds) for name in ("pyvrp", "vroom")]
            for file in sorted((options.data / "li-lim").glob("*_4_1.txt"))
        }
        for name, answers in runs.items():
            best = int(known[name]["vehicles"]), float(known[name]["value"])
            pairs = [best, *(answer.result() for answer in answers)]
            row(
                name, *(f"{pair[0]} / {pair[1]:,.2f}" if pair else "no full plan" for pair in pairs)
            )


def large(options):
    header("Requests", "Status", "Vehicles", "Cost", "Bound", "Process, s", "MB")
    with tempfile.TemporaryDirectory() as folder:
        command("generate", "darp", "--out", folder, "--set", "requests=2000")
        result = command("solve", folder, "--time-limit", options.seconds)
    figures = (result[name] for name in ("objective", "bound", "wall", "megabytes"))
    row(2000, result["status"], result["details"]["vehicles"], *figures)


def start_up(options):
    header("Run", "Seconds outside the time limit")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PARATRANSIT_CACHE"] = folder
        for name in ("first", "second", "third"):
            result = command("solve", "example:darp", "--time-limit", 1)
            row(name, result["wall"] - result["seconds"])


TABLES = dict.fromkeys(FOLDERS, against_best_known)
TABLES |= {"li-lim": li_lim, "large": large, "start-up": start_up}

if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("table", choices=TABLES)
    arguments.add_argument("--seconds", type=float, default=10)
    arguments.add_argument("--threads", type=int, default=os.cpu_count())
    arguments.add_argument("--seed", type=int, default=0)
    chosen = arguments.parse_args()
    TABLES[chosen.table](chosen)
