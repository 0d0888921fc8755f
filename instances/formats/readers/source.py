"""From what a user names, to the reader that fits its content."""

import gc
import importlib
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from paratransit.instances import examples
from paratransit.instances.errors import InputError, suggest
from paratransit.instances.formats.benchmarks.cordeau import read_cordeau
from paratransit.instances.formats.benchmarks.heterogeneous import read_heterogeneous
from paratransit.instances.formats.benchmarks.li_lim import read_li_lim
from paratransit.instances.formats.benchmarks.numeric import read_lines
from paratransit.instances.formats.files import first_bytes
from paratransit.instances.formats.tables.book import Book
from paratransit.instances.formats.tables.discovery import SUFFIXES
from paratransit.instances.formats.tables.workbook import is_workbook
from paratransit.instances.routing import Instance
from paratransit.instances.settings import Settings
from paratransit.instances.settings.overrides import override

_READERS = {"two-run": "two_run", "day-ahead": "day_ahead"}
_BY_HEADER_WIDTH = {5: read_cordeau, 3: read_li_lim, 2: read_heterogeneous}


def read_source(source: str | os.PathLike[str], changes: Mapping[str, Any]) -> Any:
    path = _locate(os.fspath(source))
    if not (path.is_dir() or _is_table(path)):
        return _read_benchmark(path, override(Settings(), changes, "settings"))
    with _uncollected():
        return _read_book(Book(path, changes))


def _read_book(book: Book) -> Any:
    name = _READERS.get(book.settings.problem, "routing")
    with book.faults.together():
        return importlib.import_module(f"{__package__}.{name}").read(book)


@contextmanager
def _uncollected() -> Iterator[None]:
    """Reading keeps nearly all that it makes, so collecting garbage would only double its time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _locate(source: str) -> Path:
    if not source.startswith("example:"):
        path = Path(source).expanduser()
        beside = path.name.lower() in ("settings.toml", "vehicles.csv")
        return path.parent if beside and os.path.isfile(path) else path
    name = source.removeprefix("example:")
    shelf = Path(examples.__file__).parent
    bundled = {path.parent.name: path.parent for path in shelf.glob("*/settings.toml")}
    if name not in bundled:
        raise InputError(f"There is no example {name!r}. {suggest(name, bundled)}")
    return bundled[name]


def _is_table(path: Path) -> bool:
    """A benchmark file begins with a line of numbers, whatever its name."""
    if not path.is_file():
        return False
    start = re.sub(rb"[\0\x80-\xff]", b"", first_bytes(path, 4096)).lstrip()
    if re.match(rb"[\d. \t]+([\r\n]|$)", start):
        return False
    if is_workbook(path) or path.suffix.lower() in set(SUFFIXES) - {".txt"}:
        return True
    return not start.startswith(b"{") and bool(re.search(rb"[A-Za-z]{2} *[,;|\t]", start))


def _read_benchmark(path: Path, settings: Settings) -> Instance:
    lines = read_lines(path)
    header = lines[0].words if lines else []
    if len(header) not in _BY_HEADER_WIDTH or not header[0].isdigit():
        raise InputError(
            f"{path}, row 1: this is not the header of a benchmark file that we know. "
            "For your own trips, name their sheet or folder. `paratransit init` writes one."
        )
    if settings.problem in _READERS:
        raise InputError(
            f"{path}: a benchmark file cannot be read as {settings.problem}, which has tables of "
            f"its own. `paratransit init FOLDER --set problem={settings.problem}` writes them."
        )
    if len(lines) == 1:
        raise InputError(f"{path}: the file ends after its header. Is it cut short? Copy it again.")
    return _BY_HEADER_WIDTH[len(header)](lines, settings)
