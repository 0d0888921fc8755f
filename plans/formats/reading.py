"""A plan that a user gives: a whole result or a bare plan in JSON, or the drivers' sheets."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from paratransit.instances.clock import parse_clock
from paratransit.instances.errors import InputError, suggest
from paratransit.instances.formats.files import read_text
from paratransit.instances.formats.tables.workbook import is_workbook
from paratransit.plans.checker.verdict import Verdict, Violation
from paratransit.plans.formats.sheet_layout import ORIGINAL
from paratransit.plans.formats.sheets import Entry, read_sheets
from paratransit.plans.plan import Plan, Route, Stop, Unserved
from paratransit.plans.result import FORMAT, Result

PlanSource = Plan | Result | Mapping[str, Any] | str | os.PathLike[str]

_SHAPE = 'Write {"routes": [{"vehicle": "van#1", "stops": [{"request": "1", "kind": "pickup"}]}]}.'
_PARTS: dict[str, type[msgspec.Struct]] = {"routes": Route, "stops": Stop, "unserved": Unserved}
_ENDS = {"pickup": "pickup", "dropoff": "drop-off"}


@dataclass(frozen=True)
class GivenPlan:
    """A plan as a user gave it."""

    plan: Plan
    entries: Sequence[Entry] = ()
    """The rows that it came from, if it came from the drivers' sheets."""

    def located(self, verdict: Verdict) -> Verdict:
        """The verdict, with each fault's sheet and row."""
        named: dict[tuple[str, str], list[Entry]] = {}
        for entry in self.entries:
            if entry.request or not entry.action:
                key = ("", entry.request) if entry.request else (entry.vehicle, "")
                named.setdefault(key, []).append(entry)

        def locate(fault: Violation) -> Violation:
            entries = named.get(("", fault.request) if fault.request else (fault.vehicle or "", ""))
            if not entries:
                return fault
            meant = [e for e in entries if f"{_ENDS.get(e.action)} of {e.request}" in fault.message]
            rows = "; ".join(f"sheet {entry.sheet}, row {entry.row}" for entry in meant or entries)
            return replace(fault, message=f"{rows}: {fault.message}")

        return replace(verdict, violations=tuple(map(locate, verdict.violations)))


def as_plan(source: PlanSource) -> Plan:
    return as_given(source).plan


def as_given(source: PlanSource) -> GivenPlan:
    if isinstance(source, Plan):
        return GivenPlan(source)
    if isinstance(source, str | os.PathLike) and is_workbook(path := Path(source)):
        where = f"{path}, sheet {ORIGINAL}"
        return GivenPlan(
            *read_sheets(path, lambda text: _from_document(_parsed(text, where), where))
        )
    return GivenPlan(_from_document(*_document(source)))


def as_result(source: PlanSource) -> Result | None:
    """The whole result, if `source` is one, and its plan has not been reshaped by hand."""
    if isinstance(source, Result):
        return source
    if isinstance(source, Plan) or (
        isinstance(source, str | os.PathLike) and is_workbook(Path(source))
    ):
        return None
    try:
        result = msgspec.convert(_document(source)[0], Result)
    except msgspec.ValidationError:
        return None
    return result if result.format == FORMAT else None


def _document(source: Result | Mapping[str, Any] | str | os.PathLike[str]) -> tuple[Any, str]:
    """Its content, and what to call it in a message."""
    if isinstance(source, Result):
        return {"plan": msgspec.to_builtins(source.plan)}, "plan"
    if isinstance(source, Mapping):
        return source, "plan"
    return _parsed(read_text(Path(source)), str(source)), str(source)


def _parsed(text: str, where: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{where}, row {error.lineno}, column {error.colno}: this is not JSON ({error.msg}). "
            "Give the result.json or sheets.xlsx that `solve --out` wrote, or mend this file."
        ) from None
    except RecursionError:
        raise InputError(f"{where}: this is nested too deeply to be a plan. {_SHAPE}") from None


def _from_document(document: Any, where: str) -> Plan:
    if isinstance(document, Mapping) and document.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"{where}: this is format {document['format']!r}, and this release reads format "
            f"{FORMAT}. Upgrade paratransit."
        )
    if isinstance(document, Mapping) and "plan" in document:
        document = document["plan"]
    if not isinstance(document, Mapping) or not document.keys() & {"routes", "subcontracted"}:
        raise InputError(f"{where}: there is no plan here. {_SHAPE}")
    try:
        return msgspec.convert(_tidy(document, Plan, f"{where}, at $"), Plan, strict=False)
    except msgspec.ValidationError as error:
        raise InputError(f"{where}: {error}. {_SHAPE}") from None


def _tidy(part: Any, shape: type[msgspec.Struct], where: str) -> Any:
    """Take ids typed as numbers and times typed as HH:MM. Refuse a key that is nearly ours."""
    if shape is Unserved and isinstance(part, str | int):
        part = {"request": part}
    if not isinstance(part, Mapping):
        return part
    tidied: dict[str, Any] = {}
    for key, value in part.items():
        if key not in shape.__struct_fields__:
            remedy = suggest(str(key), shape.__struct_fields__)
            if remedy.startswith("Did"):
                raise InputError(f"{where}: the key {key!r} is not one that we read. {remedy}")
        elif key in _PARTS and isinstance(value, list | tuple):
            tidied[key] = [
                _tidy(v, _PARTS[key], f"{where}.{key}[{i}]") for i, v in enumerate(value)
            ]
        elif key == "subcontracted" and isinstance(value, list | tuple):
            tidied[key] = list(map(_id, value))
        elif key in ("request", "vehicle"):
            tidied[key] = _id(value)
        elif key in ("time", "left_at", "start", "end") and value is not None:
            tidied[key] = _time(value, f"{where}.{key}")
        else:
            tidied[key] = value
    return tidied


def _id(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _time(value: Any, where: str) -> float:
    if isinstance(value, str) and (minutes := parse_clock(value)) is not None:
        return minutes
    try:
        if not isinstance(value, bool) and math.isfinite(float(value)):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{where}: {value!r} is not a time. Write minutes after midnight, or HH:MM.")
