"""Writing a new folder or workbook, or what a trip sheet lacks. Nothing is overwritten."""

import io
import os
from collections.abc import Mapping
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from paratransit.instances.errors import InputError
from paratransit.instances.formats.csv_writing import as_csv
from paratransit.instances.formats.files import write_files
from paratransit.instances.formats.init.guesses import guess
from paratransit.instances.formats.init.settings import Line, as_rows, as_toml, lines_for
from paratransit.instances.formats.init.tables import Rows, sample_tables
from paratransit.instances.formats.tables import discovery
from paratransit.instances.formats.tables.source import TableSource
from paratransit.instances.settings import Settings
from paratransit.instances.settings.overrides import flatten, override


class Initialised(NamedTuple):
    problem: str
    instance: Path
    """What to give to `solve`."""
    files: list[Path]
    samples: bool
    """Whether the trips are made up."""


def initialise(path: Path, changes: Mapping[str, Any]) -> Initialised:
    """Write sample tables at a new `path`, or the missing fleet and settings beside a trip table.

    `changes` go into the settings. Raises InputError if that would overwrite a file.
    """
    settings = override(Settings(), changes, "settings")
    if sheet := _trip_sheet(path):
        return _complete_beside(sheet, changes)
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix in discovery.SUFFIXES and suffix != ".xlsx":
        raise InputError(
            f"{path}: there is no such trip sheet. Check the path, or name a new folder or .xlsx."
        )
    if settings.travel.matrix or settings.travel.speed:
        raise InputError(
            "settings: the sample trips have lat and lon. Leave travel.matrix and travel.speed "
            "out, or give a trip sheet of your own."
        )
    tables = sample_tables(settings.problem)
    lines = _lines(settings.problem, "network" if settings.travel.network else "globe", changes)
    if suffix == ".xlsx":
        write_files({path: _as_workbook(tables | {"settings": as_rows(lines)})})
        return Initialised(settings.problem, path, [path], True)
    for name in (*tables, "settings") if path.is_dir() else ():
        if there := _existing(path, name):
            raise InputError(f"{there} is there already. Choose another folder, or delete it.")
    return Initialised(settings.problem, path, _write_folder(path, tables, lines), True)


def _trip_sheet(path: Path) -> Path | None:
    if os.path.isdir(path):
        return discovery.table_file(path, "requests") or discovery.table_file(path, "riders")
    return path if os.path.lexists(path) else None


def _existing(folder: Path, name: str) -> Path | None:
    if name == "settings" and (file := discovery.any_case(folder, "settings.toml")).exists():
        return file
    return discovery.table_file(folder, name)


def _complete_beside(sheet: Path, changes: Mapping[str, Any]) -> Initialised:
    book, folder = TableSource(sheet, changes), sheet.parent
    has_settings = book.has("settings") or _existing(folder, "settings")
    needed = ["vehicles", "facilities"] if book.settings.problem == "two-run" else ["vehicles"]
    if has_settings and all(map(book.has, needed)):
        raise InputError(
            f"{sheet}: its fleet and settings are there already. Plan it with `paratransit solve`, "
            "or move it to a folder of its own."
        )
    problem, kind, values, tables = guess(sheet, changes)
    tables = {name: rows for name, rows in tables.items() if not book.has(name)}
    if has_settings:
        return Initialised(problem, sheet, _write_folder(folder, tables, None), False)
    own = str(values.get("trips", ""))
    in_sheet = f"{sheet.name}#{own}" if own else sheet.name
    values["trips"] = own if own.startswith(sheet.name) else in_sheet
    files = _write_folder(folder, tables, _lines(problem, kind, values))
    return Initialised(problem, folder if "vehicles" in tables else sheet, files, False)


def _lines(problem: str, kind: str, values: Mapping[str, Any]) -> list[Line]:
    """The lines of settings, with each value converted to its setting's type."""
    given = dict(flatten(values))
    settings = override(Settings(), {k: v for k, v in given.items() if v is not None}, "settings")
    typed = {
        key: value if value is None or key.startswith("columns.") else attrgetter(key)(settings)
        for key, value in given.items()
    }
    return lines_for(problem, kind, typed)


def _write_folder(folder: Path, tables: dict[str, Rows], lines: list[Line] | None) -> list[Path]:
    texts = {folder / f"{name}.csv": as_csv(rows) for name, rows in tables.items()}
    # Excel needs the byte-order mark to recognise UTF-8.
    files = {path: text if text.isascii() else "\ufeff" + text for path, text in texts.items()}
    if lines:
        files[folder / "settings.toml"] = as_toml(lines)
    write_files(files)
    return list(files)


def _as_workbook(tables: dict[str, Rows]) -> bytes:
    import xlsxwriter

    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, cells in enumerate(zip(*rows, strict=True)):
                # As text, an id keeps its zeros, and a value such as 10-15 turns into no date.
                style = text if cells[0] in ("id", "value") else None
                sheet.set_column(column, column, max(len(str(cell)) for cell in cells) + 3, style)
                sheet.write_string(0, column, cells[0], bold)
                for row, cell in enumerate(cells[1:], start=1):
                    write = sheet.write_string if cell and isinstance(cell, str) else sheet.write
                    write(row, column, cell, style)
    return file.getvalue()
