"""Changing settings by name, with a remedy for each mistake."""

import datetime
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeVar, get_args, get_origin

import msgspec

from paratransit.instances.errors import InputError, suggest
from paratransit.instances.settings import Settings
from paratransit.instances.settings.section import Section

S = TypeVar("S", bound=Section)

_PLAIN_TYPES = {
    " | null": "",
    "`float`": "a number",
    "`int`": "a whole number",
    "`bool`": "true or false",
    "`str`": "text",
}


def override(section: S, changes: Mapping[str, Any], where: str) -> S:
    """A copy with `changes`, whose keys are dotted or nested and whose values may be text."""
    for key, value in flatten(changes):
        if isinstance(section, Settings) and key.split(".")[0] == "columns":
            section = _replace(section, ["columns"], _columns(section, key, value, where))
            continue
        known = dict(setting_types(section))
        if key not in known:
            homes = [name for name in known if name.split(".")[-1] == key.split(".")[-1]]
            remedy = f"Did you mean {' or '.join(homes)}?" if homes else suggest(key, known)
            raise InputError(f"{where}: there is no setting {key}. {remedy}")
        section = _replace(section, key.split("."), _convert(key, value, known[key], where))
    return section


def flatten(changes: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested settings as pairs of a dotted name and a value."""
    for key, value in changes.items():
        name = prefix + key.strip().lower()
        if isinstance(value, Mapping):
            yield from flatten(value, name + ".")
        else:
            yield name, value


def setting_types(section: Section, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The dotted name and the type of each setting in a section."""
    for field in msgspec.structs.fields(section):
        value = getattr(section, field.name)
        if isinstance(value, Section):
            yield from setting_types(value, f"{prefix}{field.name}.")
        else:
            yield prefix + field.name, field.type


def _columns(settings: Settings, key: str, value: Any, where: str) -> tuple[tuple[str, str], ...]:
    if key == "columns" and isinstance(value, tuple):  # as Settings hold them
        return value
    if key == "columns" or type(value) not in (str, int):
        raise InputError(
            f"{where}: {key} cannot be {value!r}. Give our name and your header, as in "
            'columns.pickup_time = "Promised".'
        )
    name = key.removeprefix("columns.")
    return tuple(sorted((dict(settings.columns) | {name: str(value)}).items()))


def _as_typed(value: Any, kind: Any) -> Any:
    """Convert TOML's dates and numbers to text where a setting wants it, and text to lists."""
    textual = kind == str | None
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, datetime.time):
        return value.isoformat()
    if isinstance(value, os.PathLike) or (textual and type(value) is int):
        return str(value)
    if isinstance(value, str) and get_origin(kind) is tuple:
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(f"list = {value}")["list"]
    if isinstance(value, str) and not textual and re.fullmatch(r"\d+,(\d\d?|\d{4,})", value):
        return value.replace(",", ".")
    return value.item() if hasattr(value, "item") else value


def _convert(key: str, value: Any, kind: Any, where: str) -> Any:
    choices = [choice for choice in get_args(kind) if isinstance(choice, str)]
    if choices and isinstance(value, str):
        value = value.strip().lower()
    try:
        return msgspec.convert(_as_typed(value, kind), kind, strict=False)
    except msgspec.ValidationError as error:
        remedy = re.sub(", got .*", "", str(error)) + "."
        for technical, plain in _PLAIN_TYPES.items():
            remedy = remedy.replace(technical, plain)
        if choices:
            remedy = suggest(str(value), choices)
        raise InputError(f"{where}: {key} cannot be {value!r}. {remedy}") from None


def _replace(section: S, path: list[str], value: Any) -> S:
    if len(path) > 1:
        value = _replace(getattr(section, path[0]), path[1:], value)
    return msgspec.structs.replace(section, **{path[0]: value})
