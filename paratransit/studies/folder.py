"""The study's folder. It is a stored format: fields may be added, and none may change."""

import logging
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct, field

from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import write_text
from paratransit.studies.file import Layout, Limits, Start, Task, Values

log = logging.getLogger(__name__)

FORMAT = 1
INDEX = "study.json"
OUTPUTS = ("runs.csv", "tables.md", "tables.tex", "study.html")

Outcome = Literal["done", "refused", "failed", "crashed", "hung"]


class Reference(Struct, frozen=True, omit_defaults=True):
    value: float
    proven: bool = False
    vehicles: int | None = None
    objective: float | None = None
    """Where `value` leaves out the fixed costs of its `vehicles`: the value with them."""


class RunSpec(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """What a worker needs for one run. `instance` is the instance's fingerprint."""

    instance: str
    task: Task
    method: str
    seed: int
    limits: Limits
    start: Start | None = None


class Entry(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """One run of the study, whether or not it has been made."""

    key: Annotated[str, Meta(pattern="^[0-9a-f]+$")]
    spec: RunSpec = field(name="order")
    instance: str
    case: str
    label: str
    problem: str
    problem_key: str = field(name="question")
    """The instance's fingerprint without tuning settings. Runs that share it share bounds."""
    requests: int | None = None
    values: Values = field(default_factory=dict)
    """The recipe and the settings that the study gives."""
    variant: Values = field(default_factory=dict)
    """The swept values that tell this run from others of its method and case."""
    reference: Reference | None = None
    read_seconds: float = 0.0


class Index(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    title: str
    swept: list[str] = field(default_factory=list)
    tables: list[Layout] = field(default_factory=list)
    runs: list[Entry]


class Run(Struct, frozen=True, kw_only=True):
    """A run's outcome, use of time and memory, convergence history and machine."""

    format: int = FORMAT
    outcome: Outcome
    message: str = ""
    spec: RunSpec | None = field(default=None, name="order")
    ended: str = ""
    attempts: int = 1
    wall_seconds: float | None = None
    megabytes: float | None = None
    overran: bool = False
    history: list[tuple[float, int, float | None, float | None]] = field(default_factory=list)
    """Seconds, unserved, cost and bound."""
    output: str = ""
    machine: Values = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)


class PlanSummary(Struct, frozen=True):
    unserved: list[Any] = field(default_factory=list)


class Record(Struct, frozen=True):
    """What tables need of a run's file, which is the result with one more field."""

    run: Run
    status: str | None = None
    objective: float | None = None
    interval: tuple[float, float] | None = None
    bound: float | None = None
    bound_method: str | None = None
    gap: float | None = None
    seconds: float | None = None
    terms: Values = field(default_factory=dict)
    details: Values = field(default_factory=dict)
    plan: PlanSummary | None = None


class _FormatVersion(Struct):
    format: int = 0
    run: "_FormatVersion | None" = None


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self.begun = path, False

    def index(self) -> Index:
        try:
            return msgspec.json.decode(self._readable(self.path / INDEX), type=Index)
        except (OSError, msgspec.DecodeError) as error:
            cause = f"{INDEX}: {getattr(error, 'strerror', error)}"
            raise InputError(
                f"{self.path} is not a study's folder ({cause}). Name the study's TOML file."
            ) from None

    def refuse_foreign(self) -> None:
        """Raise InputError if writing here would replace a user's file, or a later release's."""
        if (self.path / INDEX).is_file() and b'"runs"' in self._readable(self.path / INDEX):
            return
        if taken := [name for name in (INDEX, *OUTPUTS) if (self.path / name).exists()]:
            raise InputError(
                f"{self.path} has a {taken[0]} that is not a study's. Choose another folder."
            )

    def begin(self, index: Index) -> None:
        if not self.begun:
            write_text(self.path / INDEX, msgspec.json.encode(index).decode() + "\n")
        self.begun = True

    def store(self, key: str, run: Run, result: bytes | None) -> None:
        fields = msgspec.json.decode(result or b"{}")
        write_text(self._file(key), msgspec.json.encode({**fields, "run": run}).decode() + "\n")

    def record(self, key: str) -> Record | None:
        try:
            return msgspec.json.decode(self._readable(self._file(key)), type=Record)
        except FileNotFoundError:
            return None
        except (OSError, msgspec.DecodeError):
            log.warning("%s is damaged, and counts as not run.", self._file(key))
            return None

    def _file(self, key: str) -> Path:
        return self.path / "runs" / f"{key}.json"

    @staticmethod
    def _readable(path: Path) -> bytes:
        content = path.read_bytes()
        try:
            stamp = msgspec.json.decode(content, type=_FormatVersion)
        except msgspec.DecodeError:
            return content
        if (stamp.run or stamp).format > FORMAT:
            raise InputError(f"{path} is from a later release. Upgrade paratransit to open it.")
        return content
