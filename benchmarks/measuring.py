"""What the benchmark scripts share: the data folder, a measured run, and a Markdown table."""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def parser(description: str | None) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument("--data", type=Path, default=Path("../shared/data"))
    return arguments


def references(data: Path) -> dict[str, dict[str, str]]:
    """The rows of reference.csv, by instance: `value`, `vehicles` and `proven`."""
    with (data / "reference.csv").open(newline="") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def command(*arguments: object) -> dict:
    """Run `paratransit ... --json`. Adds the process's `wall` seconds and peak `megabytes`."""
    words = [sys.executable, "-P", "-m", "paratransit", *map(str, arguments), "--json"]
    with tempfile.TemporaryFile() as output:
        began = time.monotonic()
        process = subprocess.Popen(words, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.monotonic() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, words)
        output.seek(0)
        return json.load(output) | {"wall": wall, "megabytes": usage.ru_maxrss / 1024}


def header(*names: str) -> None:
    row(*names)
    print("|---" * len(names) + "|")


def row(*cells: object) -> None:
    texts = (f"{cell:,.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(texts), "|", flush=True)
