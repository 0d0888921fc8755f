"""An instance's tables by name, whether they are a folder's files or a workbook's sheets."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.instances.limits import MAX_ROWS
from paratransit.instances.overrides import override, read_settings
from paratransit.instances.settings import Settings
from paratransit.instances.tables.delimited import read_delimited
from paratransit.instances.tables.faults import Faults
from paratransit.instances.tables.grid import Grid
from paratransit.instances.tables.table import Columns, Table, to_table


class Book:
    def __init__(self, path: Path, changes: Mapping[str, Any]) -> None:
        self.path = self.folder = path
        self.faults = Faults()
        file = self._file("settings.toml")
        self.settings = override(read_settings(file) if file else Settings(), changes, "settings")

    def has(self, name: str) -> bool:
        return self._file(f"{name}.csv") is not None

    def grid(self, name: str) -> Grid:
        if (path := self._file(f"{name}.csv")) is None:
            raise InputError(f"{self.path}: {name}.csv is missing. `paratransit init` writes one.")
        return read_delimited(path)

    def table(self, name: str, columns: Columns, limit: int = MAX_ROWS) -> Table:
        return to_table(self.grid(name), columns, limit, self.faults)

    def _file(self, name: str) -> Path | None:
        return next((p for p in sorted(self.folder.iterdir()) if p.name.lower() == name), None)
