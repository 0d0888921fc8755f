"""The entry point of reading: picks the reader by the content of the file or folder."""

import gc
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from paratransit.instances import examples
from paratransit.instances.errors import InputError, suggest
from paratransit.instances.formats.benchmarks.layouts import read_benchmark
from paratransit.instances.formats.files import first_bytes
from paratransit.instances.formats.readers import day_ahead, routing, two_run
from paratransit.instances.formats.tables.discovery import SUFFIXES
from paratransit.instances.formats.tables.source import TableSource
from paratransit.instances.formats.tables.workbook import is_workbook
from paratransit.instances.ineffective_settings import (
    given_settings,
    warn_after_reading,
    warn_ineffective,
)
from paratransit.instances.settings import Settings
from paratransit.instances.settings.overrides import override

_OWN_TABLES: dict[str, Any] = {"two-run": two_run.read, "day-ahead": day_ahead.read}


def read_source(source: str | os.PathLike[str], changes: Mapping[str, Any]) -> Any:
    """The instance at a path or "example:NAME", with `changes` made to its settings.

    Raises InputError for bad input. Settings that have no effect on it are logged as warnings.
    """
    path = _locate(os.fspath(source))
    if path.is_dir() or _is_table(path):
        collecting = gc.isenabled()
        gc.disable()  # reading frees almost nothing, so collecting would only cost time
        try:
            tables = TableSource(path, changes)
            with tables.faults.together():
                instance = _OWN_TABLES.get(tables.settings.problem, routing.read)(tables)
        finally:
            if collecting:
                gc.enable()
        given = tables.given
        warn_ineffective(given, ["depots"], "the table of vehicles gives the depots")
    else:
        settings = override(Settings(), changes, "settings")
        if settings.problem in _OWN_TABLES:
            raise InputError(
                f"{path}: a benchmark file cannot be read as {settings.problem}, which has tables "
                f"of its own. `paratransit init FOLDER --set problem={settings.problem}` writes "
                "them."
            )
        given = given_settings(settings, changes)
        instance = read_benchmark(path, settings, given)
    warn_after_reading(instance, given)
    return instance


def _locate(source: str) -> Path:
    if not source.startswith("example:"):
        path = Path(source).expanduser()
        beside = path.name.lower() in ("settings.toml", "vehicles.csv")
        return path.parent if beside and os.path.isfile(path) else path
    name = source.removeprefix("example:")
    folder = Path(examples.__file__).parent
    bundled = {path.parent.name: path.parent for path in folder.glob("*/settings.toml")}
    if name not in bundled:
        raise InputError(f"There is no example {name!r}. {suggest(name, bundled)}")
    return bundled[name]


def _is_table(path: Path) -> bool:
    """Whether a file is a table. A benchmark begins with a line of numbers, whatever its name."""
    if not path.is_file():
        return False
    start = re.sub(rb"[\0\x80-\xff]", b"", first_bytes(path, 4096)).lstrip()
    if re.match(rb"[\d. \t]+([\r\n]|$)", start):
        return False
    if is_workbook(path) or path.suffix.lower() in set(SUFFIXES) - {".txt"}:
        return True
    other = re.match(rb"\{|NAME\s*:", start)  # a plan, or a benchmark in the style of TSPLIB
    return not other and bool(re.search(rb"[A-Za-z]{2} *[,;|\t]", start))
