"""Settings from TOML text, or from a sheet with a dotted name and a value in each row."""

import tomllib
from typing import Any

from paratransit.instances.errors import Faults, InputError
from paratransit.instances.formats.tables.values import Grid, spreadsheet_error
from paratransit.instances.settings import Settings
from paratransit.instances.settings.overrides import override


def parse_settings(text: str, where: str) -> Settings:
    """Settings from TOML text. `where` names the file in the InputError for a mistake."""
    try:
        return override(Settings(), tomllib.loads(text.replace("\xa0", " ")), where)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{where}: {error}. Write name = value, with text in straight quotation marks "
            "and a point in decimals. In a path, write / for \\."
        ) from None


def read_settings_sheet(grid: Grid) -> Settings:
    """A blank value takes the default. A row [rules] heads a section, as in TOML."""
    records = list(grid.records)
    left = min((cells.index(next(filter(None, cells))) for _, cells in records), default=0)
    rows = [(line, [*cells[left:], ""][:2]) for line, cells in records]
    if not any(value for _, (_, value) in rows) and any("=" in name for _, (name, _) in rows):
        return parse_settings("\n".join(name for _, (name, _) in rows), grid.where)
    header = next((at for at, (_, cells) in enumerate(rows) if cells[1].lower() == "value"), -1)
    settings, section, faults = Settings(), "", Faults()
    lines: dict[str, int] = {}
    for line, (name, value) in rows[header + 1 :]:
        where, key = f"{grid.where}, row {line}", (section + name).lower()
        if name.startswith("[") and name.endswith("]"):
            section = name.strip("[]") + "."
        elif name and value and not name.startswith("#"):
            try:
                if error := spreadsheet_error(value):
                    raise InputError(f"{where}: {error}")
                if lines.setdefault(key, line) != line:
                    raise InputError(f"{where}: row {lines[key]} also sets {key}. Keep one.")
                settings = override(settings, {key: _value(value)}, where)
            except InputError as fault:
                faults.add(fault)
    faults.check()
    return settings


def _value(text: str) -> Any:
    """Text is left to `override`. Quotation marks and brackets mean what they do in TOML."""
    try:
        return tomllib.loads(f"value = {text}")["value"] if text[0] in '"[{' else text
    except tomllib.TOMLDecodeError:
        return text
