"""Changing settings by name, with a remedy for each mistake."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

import msgspec

from paratransit.instances.errors import InputError, suggest
from paratransit.instances.files import read_text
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
        known = dict(_leaves(section))
        if key not in known:
            homes = [name for name in known if name.split(".")[-1] == key.split(".")[-1]]
            remedy = f"Did you mean {' or '.join(homes)}?" if homes else suggest(key, known)
            raise InputError(f"{where}: there is no setting {key}. {remedy}")
        section = _replace(section, key.split("."), _convert(key, value, known[key], where))
    return section


def read_settings(path: Path) -> Settings:
    try:
        return override(Settings(), tomllib.loads(read_text(path)), str(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: {error}. Write name = value, with text in straight quotation marks "
            "and a point in decimals."
        ) from None


def flatten(changes: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in changes.items():
        name = prefix + key.strip().lower()
        if isinstance(value, Mapping):
            yield from flatten(value, name + ".")
        else:
            yield name, value


def _leaves(section: Section, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for field in msgspec.structs.fields(section):
        value = getattr(section, field.name)
        if isinstance(value, Section):
            yield from _leaves(value, f"{prefix}{field.name}.")
        else:
            yield prefix + field.name, field.type


def _convert(key: str, value: Any, kind: Any, where: str) -> Any:
    choices = [choice for choice in get_args(kind) if isinstance(choice, str)]
    if choices and isinstance(value, str):
        value = value.strip().lower()
    try:
        return msgspec.convert(
            value.item() if hasattr(value, "item") else value, kind, strict=False
        )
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
