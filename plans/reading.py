"""A plan from JSON: a whole result or a bare plan, written by us or by hand."""

import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec

from paratransit.instances.clock import parse_clock
from paratransit.instances.errors import InputError, suggest
from paratransit.instances.files import read_text
from paratransit.plans.plan import Plan, Route, Stop, Unserved
from paratransit.plans.result import FORMAT, Result

PlanSource = Plan | Result | Mapping[str, Any] | str | os.PathLike[str]

_SHAPE = 'Write {"routes": [{"vehicle": "van#1", "stops": [{"request": "1", "kind": "pickup"}]}]}.'
_PARTS: dict[str, type[msgspec.Struct]] = {"routes": Route, "stops": Stop, "unserved": Unserved}


def as_plan(source: PlanSource) -> Plan:
    if isinstance(source, Plan):
        return source
    if isinstance(source, Result):
        return _from_document(msgspec.to_builtins(source), "plan")
    if isinstance(source, Mapping):
        return _from_document(source, "plan")
    path = Path(source)
    try:
        return _from_document(json.loads(read_text(path)), str(path))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, row {error.lineno}, column {error.colno}: this is not JSON ({error.msg}). "
            "Give a file that `solve --out` wrote, or mend this one."
        ) from None
    except RecursionError:
        raise InputError(f"{path}: this is nested too deeply to be a plan. {_SHAPE}") from None


def _from_document(document: Any, where: str) -> Plan:
    if isinstance(document, Mapping) and document.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"{where}: this is format {document['format']!r}, and this release reads format "
            f"{FORMAT}. Upgrade paratransit."
        )
    if isinstance(document, Mapping) and "plan" in document:
        document = document["plan"]
    if not isinstance(document, Mapping) or "routes" not in document:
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
        elif key in ("request", "vehicle") and type(value) is int:
            tidied[key] = str(value)
        elif key in ("time", "start", "end") and value is not None:
            tidied[key] = _time(value, f"{where}.{key}")
        else:
            tidied[key] = value
    return tidied


def _time(value: Any, where: str) -> float:
    if isinstance(value, str) and (minutes := parse_clock(value)) is not None:
        return minutes
    try:
        if not isinstance(value, bool) and math.isfinite(float(value)):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{where}: {value!r} is not a time. Write minutes after midnight, or HH:MM.")
