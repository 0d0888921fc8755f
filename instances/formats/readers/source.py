"""The entry point of reading: picks the reader by the content of the file or folder."""

import gc
import logging
import os
import re
from collections.abc import Mapping
from operator import attrgetter
from pathlib import Path
from typing import Any

from paratransit.instances import examples
from paratransit.instances.errors import InputError, suggest
from paratransit.instances.formats.benchmarks.layouts import read_benchmark
from paratransit.instances.formats.files import first_bytes
from paratransit.instances.formats.readers import day_ahead, routing, two_run
from paratransit.instances.formats.tables.discovery import SUFFIXES
from paratransit.instances.formats.tables.source import TableSource
from paratransit.instances.formats.tables.values import PLAIN
from paratransit.instances.formats.tables.workbook import is_workbook
from paratransit.instances.ineffective_settings import (
    given_settings,
    warn_ineffective,
    warn_of_overridden,
)
from paratransit.instances.settings import Settings
from paratransit.instances.settings.overrides import override

log = logging.getLogger(__name__)

_OWN_TABLES: dict[str, Any] = {"two-run": two_run.read, "day-ahead": day_ahead.read}
_TIMES_OF_DAY = ("two_run.a_from", "two_run.b_from", "late.earliest", "late.latest")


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
    _warn_of_settings(instance, given)
    return instance


def _warn_of_settings(instance: Any, given: set[str]) -> None:
    warn_of_overridden(instance, given)
    if not instance.travel.varies and instance.problem != "multidepot":
        warn_ineffective(given, ["travel.interval"], "speeds are the same all day")
    for name in _TIMES_OF_DAY:
        text = str(attrgetter(name)(instance.settings))
        if PLAIN.fullmatch(text) and 0 < float(text) <= 24:
            log.warning(
                "settings: %s is read as %g minutes after midnight. For hours, write H:MM.",
                *(name, float(text)),
            )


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
