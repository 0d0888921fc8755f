"""From what a user names, to the reader that fits its content."""

import importlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from paratransit.instances import examples
from paratransit.instances.errors import InputError, suggest
from paratransit.instances.overrides import override
from paratransit.instances.readers.cordeau import read_cordeau
from paratransit.instances.readers.heterogeneous import read_heterogeneous
from paratransit.instances.readers.li_lim import read_li_lim
from paratransit.instances.readers.numeric import read_lines
from paratransit.instances.routing import Instance
from paratransit.instances.settings import Settings
from paratransit.instances.tables.book import Book

_READERS = {"two-run": "two_run", "day-ahead": "day_ahead"}
_BY_HEADER_WIDTH = {5: read_cordeau, 3: read_li_lim, 2: read_heterogeneous}


def read_source(source: str | os.PathLike[str], changes: Mapping[str, Any]) -> Any:
    path = _locate(os.fspath(source))
    if not path.is_dir():
        return _read_benchmark(path, override(Settings(), changes, "settings"))
    book = Book(path, changes)
    reader = _READERS.get(book.settings.problem, "routing")
    instance = importlib.import_module(f"{__package__}.{reader}").read(book)
    book.faults.check()
    return instance


def _locate(source: str) -> Path:
    if not source.startswith("example:"):
        return Path(source).expanduser()
    name = source.removeprefix("example:")
    shelf = Path(examples.__file__).parent
    bundled = {path.parent.name: path.parent for path in shelf.glob("*/settings.toml")}
    if name not in bundled:
        raise InputError(f"There is no example {name!r}. {suggest(name, bundled)}")
    return bundled[name]


def _read_benchmark(path: Path, settings: Settings) -> Instance:
    lines = read_lines(path)
    header = lines[0].words if lines else []
    if len(header) not in _BY_HEADER_WIDTH or not header[0].isdigit():
        raise InputError(
            f"{path}, row 1: this is not the header of a benchmark file that we know. "
            "For your own trips, name the folder that holds requests.csv and vehicles.csv."
        )
    if len(lines) == 1:
        raise InputError(f"{path}: the file ends after its header. Is it cut short? Copy it again.")
    return _BY_HEADER_WIDTH[len(header)](lines, settings)
