"""Best known values, from the study file or a CSV. No worker, and so no method, sees them."""

import csv
import io
import math
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import read_text
from paratransit.instances.settings.overrides import flatten
from paratransit.studies.file import StudyPaths, Values, value_text
from paratransit.studies.folder import Reference

_YES, _NO = ("yes", "true", "1"), ("no", "false", "0", "")
_NO_SETTING = object()


class References:
    def __init__(self, given: str | Values, paths: StudyPaths) -> None:
        self._rows: dict[str, list[tuple[dict[str, str], Reference]]] = {}
        rows = _from_csv(given, paths) if isinstance(given, str) else _inline(given, paths)
        for where, row in rows:
            self._rows.setdefault(row["instance"], []).append((row, _reference(row, where)))

    def __bool__(self) -> bool:
        return bool(self._rows)

    def find(
        self, names: Iterable[str], values: Values, changed: Values, instance: Any
    ) -> Reference | None:
        """A value holds where the study has `changed` the problem only if its row says the same."""
        for row, found in (pair for name in names for pair in self._rows.get(name, ())):
            ours = {key: values.get(key, _setting(instance, key)) for key in row if row[key]}
            stated = {key: value for key, value in ours.items() if value is not _NO_SETTING}
            for own in ("value", "proven", "vehicles"):
                stated.pop(own, None)
            agrees = all(same_value(row[key], value) for key, value in stated.items())
            if agrees and stated.keys() >= changed.keys():
                if found.vehicles is None or not instance.vehicles:
                    return found
                fixed = found.vehicles * getattr(instance.vehicles[0], "fixed_cost", 0.0)
                return Reference(found.value, found.proven, found.vehicles, found.value + fixed)
        return None


def _setting(instance: Any, key: str) -> Any:
    try:
        return attrgetter(key)(instance.settings)
    except AttributeError:
        return _NO_SETTING


def same_value(text: Any, value: Any) -> bool:
    """Whether two spellings mean one value, as 0.30 and 0.3 do."""
    try:
        return float(value_text(text)) == float(value_text(value))
    except ValueError:
        return value_text(text) == value_text(value)


def csv_rows(text: str, where: str) -> list[tuple[str, dict[str, str]]]:
    """Each row's location, for messages, and its cells by header."""
    reader = csv.reader(io.StringIO(text), skipinitialspace=True)
    try:
        lines = [(reader.line_num, cells) for cells in reader if "".join(cells).strip()]
    except csv.Error as error:
        raise InputError(f"{where}, row {reader.line_num}: {error}. Correct it.") from None
    rows = []
    for number, cells in lines[1:]:
        header = [name.strip() for name in lines[0][1]]
        if len(cells) > len(header):
            raise InputError(
                f"{where}, row {number}: there are more cells than headers. "
                "Write numbers with a decimal point and no commas."
            )
        padded = [cell.strip() for cell in cells] + [""] * len(header)
        rows.append((f"{where}, row {number}", dict(zip(header, padded, strict=False))))
    return rows


def _from_csv(name: str, paths: StudyPaths) -> list[tuple[str, dict[str, str]]]:
    path = paths.path(name)
    rows = csv_rows(read_text(path), str(path))
    rows = [(where, {key.lower(): cell for key, cell in row.items()}) for where, row in rows]
    if not rows or not {"instance", "value"} <= rows[0][1].keys():
        raise InputError(f"{path}: give it the columns instance and value, and at least one row.")
    return [(where, row) for where, row in rows if row["value"]]


def _inline(table: Values, paths: StudyPaths) -> list[tuple[str, dict[str, str]]]:
    rows = []
    for name, given in table.items():
        cells = flatten(given) if isinstance(given, dict) else [("value", given)]
        row = {key: value_text(value) for key, value in cells} | {"instance": name}
        rows.append((f"{paths.file}, reference {name}", row))
    return rows


def _reference(row: dict[str, str], where: str) -> Reference:
    value, proven, vehicles = (row.get(name, "") for name in ("value", "proven", "vehicles"))
    try:
        number = float(value)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{where}, column value: {value!r} is not a number. Correct it.")
    if proven.lower() not in _YES + _NO:
        raise InputError(f"{where}, column proven: {proven!r} is neither yes nor no. Correct it.")
    if vehicles and not vehicles.isdecimal():
        raise InputError(f"{where}, column vehicles: {vehicles!r} is not a count. Correct it.")
    return Reference(number, proven.lower() in _YES, int(vehicles) if vehicles else None)
