"""Finding tables among a folder's files and a workbook's sheets."""

import itertools
import logging
from collections.abc import Iterable
from pathlib import Path

from paratransit.instances.errors import InputError, suggest
from paratransit.instances.formats.tables.headers import HeaderMatcher
from paratransit.instances.formats.tables.layout import TITLE_ROWS, find_header
from paratransit.instances.formats.tables.values import Grid
from paratransit.instances.formats.tables.workbook import Workbook

log = logging.getLogger(__name__)

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
TRIP_TABLES = ("requests", "riders")
OTHER_TABLES = ("vehicles", "speeds", "facilities", "history", "settings")
_ALSO = {"requests": "trips", "vehicles": "fleet"}


def stem(name: str) -> str:
    """The name of a file or sheet in lower case, without table suffixes."""
    name = name.strip().lower()
    while name.endswith(SUFFIXES):  # Windows hides suffixes, so people add a second
        name = name.rpartition(".")[0]
    return name


def names_for(table: str, names: Iterable[str]) -> list[str]:
    """Those of the file or sheet `names` that stand for `table`."""
    stems = {name: stem(name) for name in names}
    own = [name for name in stems if stems[name] == table]
    return own or [name for name in stems if stems[name] == _ALSO.get(table)]


def is_other_table(name: str) -> bool:
    return any(names_for(table, [name]) for table in OTHER_TABLES)


def file_names(folder: Path) -> list[str]:
    """The folder's files, without hidden ones and the lock files of open workbooks."""
    try:
        names = sorted(path.name for path in folder.iterdir() if not path.is_dir())
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Check the path.") from None
    return [name for name in names if not name.startswith(("~$", "."))]


def table_names(folder: Path) -> list[str]:
    return [name for name in file_names(folder) if name.lower().endswith(SUFFIXES)]


def table_file(folder: Path, table: str) -> Path | None:
    """The folder's file for `table`, if any. Raises InputError if there are several."""
    found = names_for(table, table_names(folder))
    if len(found) > 1:
        raise InputError(
            f"{folder}: {' and '.join(found)} could each be the {table}. Keep one in the folder."
        )
    return folder / found[0] if found else None


def any_case(folder: Path, name: str) -> Path:
    """The file of that name in any letter case, or else the path where it should be."""
    path = folder / Path(name).expanduser()
    if path.exists() or not path.parent.is_dir():
        return path
    alike = [found for found in file_names(path.parent) if found.lower() == path.name.lower()]
    return path.with_name(alike[0]) if alike else path


def named_sheet(workbook: Workbook, name: str) -> Grid:
    if not (found := names_for(stem(name), workbook.sheets)):
        remedy = suggest(name, workbook.sheets)
        raise InputError(f"{workbook.path}: there is no sheet {name!r}. {remedy}")
    return workbook.grid(found[0])


def matching_sheet(workbook: Workbook, table: str, matcher: HeaderMatcher | None) -> Grid:
    """The sheet of the table's name, or else the one visible sheet that has its headers."""
    if found := names_for(table, workbook.sheets):
        return workbook.grid(found[0])
    sheets = [sheet for sheet in workbook.sheets if sheet not in workbook.hidden]
    if table in TRIP_TABLES:
        sheets = [sheet for sheet in sheets if not is_other_table(sheet)]
    if len(sheets) > 1:
        hits = {sheet: _header_hits(workbook.grid(sheet), matcher) for sheet in sheets}
        sheets = [sheet for sheet in sheets if 3 * hits[sheet] > 2 * max(hits.values())] or sheets
        if len(sheets) == 1:
            log.info("%s: took the sheet %s for the %s.", workbook.path, sheets[0], table)
    if len(sheets) == 1:
        return workbook.grid(sheets[0])
    if not sheets:
        raise InputError(f"{workbook.path}: there is no sheet {table}. Add it.")
    setting = f"{workbook.path.name}#{sheets[0]}"
    raise InputError(
        f"{workbook.path}: the sheets {', '.join(sheets[:20])} could each be the {table}. "
        f"Which is meant? Rename it {table}"
        + (f', or say so in the settings: trips = "{setting}".' if table in TRIP_TABLES else ".")
    )


def _header_hits(grid: Grid, matcher: HeaderMatcher | None) -> int:
    head = list(itertools.islice(grid.records, TITLE_ROWS))
    if not head or matcher is None:
        return len(head) > 0
    return matcher.hits(find_header(head, matcher)[1])
