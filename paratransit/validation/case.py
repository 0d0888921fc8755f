"""A small instance, kept as the tables of a folder so that it can be shrunk and saved."""

import json
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from paratransit.instances.formats.csv_writing import records_as_csv
from paratransit.instances.formats.files import write_files
from paratransit.instances.formats.readers.source import read_source

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Case:
    settings: dict[str, Any]
    """By dotted name, as in `{"problem": "soft", "rules.ride_factor": 1.5}`."""
    tables: dict[str, Rows]
    """By file name. None is a blank cell. Each table has a row at least."""
    files: dict[str, str] = field(default_factory=dict)
    """Other files, such as a matrix, as text. They are not shrunk."""

    def write(self, folder: Path) -> None:
        lines = [f"{key} = {json.dumps(value)}\n" for key, value in self.settings.items()]
        tables = {name: records_as_csv(rows) for name, rows in self.tables.items()}
        files = {"settings.toml": "".join(lines), **tables, **self.files}
        write_files({folder / name: text for name, text in files.items()})

    def read(self) -> Any:
        with tempfile.TemporaryDirectory() as folder:
            self.write(Path(folder))
            return read_source(folder, {})
