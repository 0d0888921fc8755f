"""Which files a path stands for, and writing them."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.instances.files import write_text
from paratransit.plans.result import Result

NAMES = ("result.json",)
_NOT_FOLDERS = (".csv", ".xls", ".ods", ".htm", ".pdf", ".html", ".xlsx", ".geojson")


def files(out: Path, names: tuple[str, ...]) -> list[Path]:
    """Those `names` in the folder `out`, or `out` alone if it ends as one of them does."""
    suffixes = [Path(name).suffix for name in names]
    suffix = "" if os.path.isdir(out) else out.suffix.lower()
    if suffix in _NOT_FOLDERS and suffix not in suffixes:
        raise InputError(
            f"{out}: cannot write {suffix}. Give a folder, or a {' or '.join(suffixes)} file."
        )
    paths = [out] if suffix in suffixes else [out / name for name in names]
    nearest = next(folder for folder in paths[0].absolute().parents if os.path.exists(folder))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"{out}: cannot write in {nearest}. Choose another path.")
    return paths


def result_files(instance: Any, out: Path) -> list[Path]:
    return files(out, NAMES)


def write_files(instance: Any, result: Result, paths: list[Path]) -> Iterator[Path]:
    """Yields each path once its file is in place."""
    for path in paths:
        write_text(path, result.to_json() + "\n")
        yield path
