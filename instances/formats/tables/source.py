"""An instance's tables by name, whether they are a folder's files or a workbook's sheets."""

import logging
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from paratransit.instances.errors import Faults, InputError, suggest
from paratransit.instances.formats.files import read_text
from paratransit.instances.formats.tables import discovery
from paratransit.instances.formats.tables.delimited import read_delimited
from paratransit.instances.formats.tables.discovery import TRIP_TABLES
from paratransit.instances.formats.tables.headers import Columns, HeaderMatcher
from paratransit.instances.formats.tables.settings_sheet import parse_settings, read_settings_sheet
from paratransit.instances.formats.tables.table import Table, to_table
from paratransit.instances.formats.tables.values import Grid
from paratransit.instances.formats.tables.workbook import Workbook, is_workbook
from paratransit.instances.ineffective_settings import given_settings
from paratransit.instances.limits import MAX_ROWS
from paratransit.instances.settings import Settings
from paratransit.instances.settings.overrides import override

log = logging.getLogger(__name__)


class TableSource:
    """The tables and settings of one instance, and the faults found in them so far.

    `path` is a folder, a workbook, or a trip table with the other tables beside it.
    """

    def __init__(self, path: Path, changes: Mapping[str, Any]) -> None:
        self.path = path
        self.folder = path if path.is_dir() else path.parent
        self.faults = Faults()
        self._workbooks: dict[Path, Workbook] = {}
        own = None if path.is_dir() else self._workbook(path)
        self._sheets = {} if own is None else {discovery.stem(sheet): sheet for sheet in own.sheets}
        self._self_contained = bool(discovery.names_for("vehicles", self._sheets))
        self.settings = override(self._settings(), changes, "settings")
        self.given = given_settings(self.settings, changes)
        """The dotted names of the settings that the user has set."""

    def has(self, name: str) -> bool:
        return bool(discovery.names_for(name, self._sheets) or self._file(name))

    def table(self, name: str, columns: Columns, limit: int = MAX_ROWS) -> Table:
        """The table `name`, of at most `limit` rows, with its headers matched to `columns`."""
        matcher = self.matcher(name, columns)
        table = to_table(self.grid(name, matcher), matcher, limit, self.faults)
        table.log_columns()
        return table

    def grid(self, name: str, matcher: HeaderMatcher | None = None) -> Grid:
        """The raw cells of the table `name`. `matcher` helps to choose among sheets."""
        if name in TRIP_TABLES:
            path, sheet = self._trips(name)
        elif discovery.names_for(name, self._sheets):
            path, sheet = self.path, ""
        elif found := self._file(name):
            path, sheet = found, ""
        else:
            raise self._missing(name)
        if (workbook := self._workbook(path)) is None:
            return read_delimited(path, MAX_ROWS)
        if sheet:
            return discovery.named_sheet(workbook, sheet)
        return discovery.matching_sheet(workbook, name, matcher)

    def named(self, name: str) -> Grid:
        """The file or sheet that a setting names."""
        if discovery.stem(name) in self._sheets:
            return self._workbooks[self.path].grid(self._sheets[discovery.stem(name)])
        path = discovery.any_case(self.folder, name)
        if not path.exists() and path.parent.is_dir():
            path = discovery.table_file(path.parent, discovery.stem(path.name)) or path
        if (workbook := self._workbook(path)) is None:
            return read_delimited(path)
        return discovery.matching_sheet(workbook, discovery.stem(path.name), None)

    def _workbook(self, path: Path) -> Workbook | None:
        if path not in self._workbooks and is_workbook(path):
            self._workbooks[path] = Workbook(path)
            if hidden := self._workbooks[path].hidden_rows:
                log.warning(
                    "%s: %d hidden or filtered row(s) are read like the rest.", path, hidden
                )
        return self._workbooks.get(path)

    def _file(self, name: str) -> Path | None:
        """A workbook that has its own fleet takes no table from the files that lie around it."""
        return None if self._self_contained else discovery.table_file(self.folder, name)

    def _settings(self) -> Settings:
        file = discovery.any_case(self.folder, "settings.toml")
        if not file.exists():
            file = discovery.any_case(self.folder, "settings.toml.txt")  # as Notepad saves it
        if "settings" in self._sheets or (not file.exists() and self.has("settings")):
            return read_settings_sheet(self.grid("settings"))
        if not file.exists():
            return Settings()
        if self._self_contained:
            log.info("%s has no sheet of settings, and takes those of %s.", self.path, file)
        return parse_settings(read_text(file), str(file))

    def _trips(self, name: str) -> tuple[Path, str]:
        """The file that holds the trips, and their sheet if the settings name one."""
        file, sheet = self.settings.trips or "", ""
        if file and discovery.stem(file) in self._sheets and file != self.path.name:
            return self.path, file
        if "#" in file and not (self.folder / file).exists():
            file, _, sheet = file.rpartition("#")
        if not self.path.is_dir():  # a file that is named outranks the settings' own
            return self.path, sheet if file in ("", self.path.name) else ""
        if file:
            return discovery.any_case(self.folder, file), sheet
        return self._file(name) or self._only_other_file(name), ""

    def _only_other_file(self, name: str) -> Path:
        """The trips under a name of their own: the folder's one unrecognised table."""
        reserved = ("sheets", "readme", discovery.stem(self.settings.travel.matrix or ""))
        spare = [
            file
            for file in discovery.table_names(self.folder)
            if not discovery.is_other_table(file) and discovery.stem(file) not in reserved
        ]
        if not spare:
            raise self._missing(name)
        if len(spare) > 1 or not self.has("vehicles"):
            first = shlex.quote(str(self.folder / spare[0]))
            raise InputError(
                f"{self.path}: {name}.csv is missing. If the trips are in "
                f"{' or '.join(spare[:10])}, name that file in place of the folder, as in "
                f"`paratransit solve {first}`."
            )
        log.info("%s: took %s for the %s.", self.path, spare[0], name)
        return self.folder / spare[0]

    def _missing(self, name: str) -> InputError:
        if self._self_contained:
            return InputError(f"{self.path}: the sheet {name} is missing. Add it.")
        sheet = self.path
        if self.path.is_dir():
            sheet = self.folder / (self.settings.trips or "").partition("#")[0]
            sheet = self._file("requests") or self._file("riders") or sheet
        if name == "vehicles" and not sheet.is_dir():
            return InputError(
                f"{self.path}: the fleet is missing: there is no vehicles.csv beside the trips. "
                f"`paratransit init {shlex.quote(str(sheet))}` writes a first one, with settings."
            )
        return InputError(
            f"{self.folder}: {name}.csv is missing. Add it. `paratransit init NEW_FOLDER "
            f"--set problem={self.settings.problem}` writes tables to fill in."
        )

    def matcher(self, name: str, columns: Columns) -> HeaderMatcher:
        """A matcher with the user's [columns] for this table.

        Plain names there are for the trips. Another table's are written as `vehicles.seats`.
        """
        plain = name in (*TRIP_TABLES, "history")
        named, given = {}, dict(self.settings.columns)
        for key, header in sorted(given.items(), key=lambda pair: "." in pair[0]):
            table, _, column = key.rpartition(".")
            if table and table not in (tables := (*TRIP_TABLES, *discovery.OTHER_TABLES[:-1])):
                raise InputError(f"[columns]: there is no table {table}. {suggest(table, tables)}")
            if table == name or (plain and not table):
                if column not in columns and (table or name != "history"):
                    raise InputError(
                        f"[columns]: {column} is not a column of the {name}. Ours stand on the "
                        f"left, and yours on the right. {suggest(column, columns)}"
                    )
                if column in columns:
                    named[column] = header.strip()
        if name in TRIP_TABLES:
            return HeaderMatcher(columns, named)
        shared = {column for column in named if f"{name}.{column}" not in given}
        return HeaderMatcher(columns, named, f"{name}.", shared)
