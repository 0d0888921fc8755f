"""An exact method, with no start and one thread, against the published values.

By default: `event` on the 40 files of 2006, 120 s each.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import command, header, parser, references, row


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("files", nargs="*", help="names in reference.csv, such as a2-16 or pr01")
    arguments.add_argument("--method", default="event")
    arguments.add_argument("--seconds", type=float, default=120)
    arguments.add_argument("--warm", action="store_true", help="start from a second of lns")
    given = arguments.parse_args()
    known = references(given.data)
    paths = {path.stem: path for path in sorted(given.data.glob("cordeau-*/*")) if path.is_file()}
    names = given.files or [name for name in paths if paths[name].parent.name == "cordeau-2006"]
    header("File", "Status", "Plan", "Bound", "Published", "Seconds", "Whole command", "MB")
    proved = 0
    for name in names:
        solve = ["solve", paths[name], "--threads", 1]
        with TemporaryDirectory() as folder:
            if given.warm:
                start = Path(folder, "start.json")
                command(*solve, "--method", "lns", "--time-limit", 1, "--no-bound", "--out", start)
                solve += ["--start", start]
            result = command(*solve, "--method", given.method, "--time-limit", given.seconds)
        value = float(known[name]["value"])
        proved += result["status"] == "optimal" and abs(result["objective"] - value) <= 0.02
        found = (result[key] for key in ("status", "objective", "bound"))
        row(name, *found, value, result["seconds"], result["wall"], round(result["megabytes"]))
    print(f"\n{proved} of {len(names)} proved optimal, within 0.02 of the published value")


if __name__ == "__main__":
    main()
