"""The schema of a study file, and its reader."""

import difflib
import math
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct, field

from paratransit.instances.errors import InputError, suggest
from paratransit.instances.formats.files import read_text
from paratransit.instances.settings.overrides import flatten
from paratransit.studies import bundled

MAX_RUNS = 200_000
DEFAULT_DATA = "../shared/data"
BUNDLED = Path(bundled.__file__).parent

Task = Literal["solve", "bound", "replay"]
Values = dict[str, Any]
Sweep = Values | list[Values]
Seeds = (
    Annotated[int, Meta(ge=1, le=MAX_RUNS)]
    | Annotated[list[Annotated[int, Meta(ge=0)]], Meta(min_length=1)]
)
Seconds = Annotated[float, Meta(ge=0, le=1e9)]


class TomlTable(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """A table of the study file."""


class Limits(TomlTable, frozen=True, kw_only=True):
    time_limit: Seconds | None = None
    iterations: int | None = None
    threads: int | None = None
    gap: float | None = None
    bound: bool | None = None
    timeout: Annotated[float, Meta(gt=0, le=1e9)] | None = None
    max_megabytes: Annotated[float, Meta(gt=0, le=1e9)] | None = None


class Start(TomlTable, frozen=True, kw_only=True):
    name: str
    time_limit: Seconds | None = None
    iterations: int | None = None


class RunOptions(Limits, frozen=True, kw_only=True):
    """The keys of the whole study that each method may override."""

    seeds: Seeds | None = None
    settings: Values = field(default_factory=dict)
    sweep: Sweep = field(default_factory=dict)


class MethodBlock(RunOptions, frozen=True, kw_only=True):
    name: str
    label: str | None = None
    task: Task | None = None
    only: str | list[str] = "*"
    start: Start | None = None


class InstanceBlock(TomlTable, frozen=True, kw_only=True):
    files: str | list[str] = field(default_factory=list)
    generate: str | None = None
    name: str | None = None
    seeds: Seeds | None = None
    recipe: Values = field(default_factory=dict)
    settings: Values = field(default_factory=dict)
    sweep: Sweep = field(default_factory=dict)


class Column(TomlTable, frozen=True, kw_only=True):
    title: str | None = None
    figure: str | None = None
    printed: str | None = None
    method: str | None = None
    where: Values = field(default_factory=dict)
    statistic: Literal["mean", "median", "min", "max", "sum", "best"] = "mean"
    versus: str | list[str] = field(default_factory=list)
    interval: bool = False
    digits: Annotated[int, Meta(ge=0, le=12)] | None = None


class Layout(TomlTable, frozen=True, kw_only=True):
    """One of the user's own tables."""

    columns: Annotated[list[Column], Meta(min_length=1)]
    title: str = "Results"
    note: str = ""
    rows: Annotated[list[str], Meta(min_length=1)] = field(default_factory=lambda: ["case"])
    across: str = "variant"
    where: Values = field(default_factory=dict)
    total: Literal["mean", "sum"] | None = None
    printed: str = ""


class Design(RunOptions, frozen=True, kw_only=True):
    instances: Annotated[list[str | InstanceBlock], Meta(min_length=1)]
    methods: Annotated[list[str | MethodBlock], Meta(min_length=1)]
    title: str | None = None
    plugins: str | list[str] = field(default_factory=list)
    reference: str | Values = field(default_factory=dict)
    tables: list[Layout] = field(default_factory=list)


@dataclass(frozen=True)
class StudyPaths:
    """Resolves a study's paths, which are relative to its file or to the data folder."""

    file: Path
    data: Path

    def expand(self, value: Any) -> Any:
        """The value, with the data folder in place of {data}."""
        if not isinstance(value, str) or "{data}" not in value:
            return value
        name = value.partition("{data}/")[2].split("/")[0]
        if not self.data.is_dir() or (name in bundled.SOURCES and not (self.data / name).exists()):
            holds = f" It needs {bundled.SOURCES[name]}." if name in bundled.SOURCES else ""
            raise InputError(
                f"{self.file}: {self.data / name} is absent.{holds} "
                "Name the data folder with --data or PARATRANSIT_DATA."
            )
        return value.replace("{data}", self.data.as_posix())

    def path(self, text: str) -> Path:
        return self.file.parent / os.path.expanduser(self.expand(text))


def locate(source: str) -> Path:
    if not source.startswith("example:"):
        return Path(source).expanduser()
    name, names = source.removeprefix("example:"), [path.stem for path in BUNDLED.glob("*.toml")]
    if name not in names:
        raise InputError(f"There is no bundled study {name!r}. {suggest(name, names)}")
    return BUNDLED / f"{name}.toml"


def read_design(path: Path) -> Design:
    try:
        content = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}. Write name = value, with text in quotes.") from None
    for name in ("instances", "methods"):
        if isinstance(content.get(name), str | dict):
            content[name] = [content[name]]
    return parse_as(content, Design, str(path))


def parse_as(content: Any, kind: Any, where: str) -> Any:
    """The content as a `kind`. Raises InputError, with the key at fault and a remedy."""
    try:
        return msgspec.convert(content, kind)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at `$")
    place = re.sub(r"\[(\d+)\]", lambda number: f" {int(number[1]) + 1}", place.strip(".`"))
    where = ", ".join(filter(None, [where, *place.split(".")]))
    if found := re.search("unknown field `(.*)`", cause):
        raise InputError(f"{where}: {_unknown_key(found[1], place, kind)}")
    if found := re.search("missing required field `(.*)`", cause):
        raise InputError(f"{where}: {found[1]} is missing. Add it.")
    if "enum" in cause:
        part = {"task": MethodBlock, "total": Layout, "statistic": Column}[place.split(".")[-1]]
        choices = re.findall("'(.*?)'", str(part.__annotations__[place.split(".")[-1]]))
        raise InputError(f"{where}: choose from: {', '.join(choices)}.")
    plain = {" | null": "", "float": "a number", "int": "a whole number", "str": "text"}
    plain |= {"bool": "true or false", "array": "a list", "object": "a table", " | ": " or "}
    for technical, words in plain.items():
        cause = cause.replace(technical, words)
    raise InputError(f"{where}: {cause.replace('`', '').replace('Expected', 'give')}.")


def _unknown_key(key: str, place: str, outermost: Any) -> str:
    parts = {"instances": InstanceBlock, "methods": MethodBlock, "start": Start}
    parts |= {"tables": Layout, "columns": Column}
    names = parts.get(place.split(".")[-1].split(" ")[0], outermost).__struct_fields__
    misspelt = difflib.get_close_matches(key, names, 1, 0.9)
    if place and key in Design.__struct_fields__ and not misspelt:
        return f"{key} belongs at the top of the file, above the first [[heading]]. Move it."
    return f"there is no key {key}. {suggest(key, names)}"


def as_list(value: Any) -> list[Any]:
    """The list itself, or a list of the one value."""
    return value if isinstance(value, list) else [value]


def seeds_of(seeds: Seeds | None) -> list[int]:
    return list(range(seeds or 1) if not isinstance(seeds, list) else dict.fromkeys(seeds))


def combinations(sweep: Sweep, where: str) -> list[Values]:
    """A table of lists gives every combination. A list of tables gives those of each in turn."""
    return [found for table in as_list(sweep) or [{}] for found in _product(table, where)]


def _product(table: Mapping[str, Any], where: str) -> Iterator[Values]:
    axes = {key: as_list(values) for key, values in flatten(table)}
    for key, values in axes.items():
        if not values:
            raise InputError(f"{where}: the sweep of {key} is empty. Give it a value.")
    refuse_too_many(math.prod(map(len, axes.values())), where)
    return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))


def refuse_too_many(runs: int, where: str) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"{where}: a study has at most {MAX_RUNS:,} runs. Split it into several.")


def value_text(value: Any) -> str:
    """A setting's value, as the study file has it."""
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def with_values(name: str, values: Mapping[str, Any]) -> str:
    """The name followed by the values, as in `lns iterations=100`."""
    pairs = (f"{key}={value_text(value)}" for key, value in values.items())
    return " ".join([name, *pairs]).strip()
