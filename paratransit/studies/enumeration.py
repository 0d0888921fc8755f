"""Lists a study's runs. Any fault in its file or instances is raised here, before a run starts."""

import logging
import pickle
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from msgspec import structs

from paratransit.instances.errors import InputError
from paratransit.instances.settings.overrides import flatten
from paratransit.problems.registry import find_problem
from paratransit.running.arguments import configured
from paratransit.studies.file import (
    Design,
    StudyPaths,
    Values,
    refuse_too_many,
    value_text,
    with_values,
)
from paratransit.studies.fingerprint import fingerprint
from paratransit.studies.folder import Entry, Index, RunSpec
from paratransit.studies.plugins import PLUGINS, Plugins
from paratransit.studies.references import References
from paratransit.studies.running.payloads import Payloads
from paratransit.studies.sources import Source, sources
from paratransit.studies.variants import Variant, changes_problem, variants, without_tuning

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _ReadInstance:
    instance: Any
    key: str
    problem_key: str
    seconds: float


class RunEnumerator:
    """Instances are read here and sent as they are, so that workers need none of their files."""

    def __init__(
        self, design: Design, paths: StudyPaths, plugins: Plugins, payloads: Payloads
    ) -> None:
        self._design, self._paths, self._plugins, self._payloads = design, paths, plugins, payloads
        self._references = References(design.reference, paths)
        self._sources, self._variants = sources(design, paths), variants(design, str(paths.file))
        runs = 0
        for variant in self._variants:
            if not (taken := sum(variant.applies_to(source.name) for source in self._sources)):
                raise InputError(
                    f"{variant.where}: only matches no instance. "
                    f"Give a pattern for names such as {self._sources[0].name!r}."
                )
            refuse_too_many(runs := runs + taken * len(variant.seeds), str(paths.file))

    def index(self) -> Index:
        entries: dict[tuple[str, str, int], Entry] = {}
        with _each_warning_once():
            for entry in (entry for source in self._sources for entry in self._entries(source)):
                name = with_values(entry.label, entry.variant)
                if entries.setdefault((entry.case, name, entry.spec.seed), entry).key != entry.key:
                    raise InputError(
                        f"{self._paths.file}: two methods are called {name}. Give each a label."
                    )
        runs = list(entries.values())
        self._payloads.put(PLUGINS, self._plugins.packed())
        if self._references and not any(entry.reference for entry in runs):
            log.warning("No reference value applies to an instance such as %s.", runs[0].case)
        title = self._design.title or self._paths.file.stem
        return Index(title=title, swept=self._swept(), tables=self._design.tables, runs=runs)

    def _swept(self) -> list[str]:
        seen: dict[str, set[str]] = {}
        given = [s.recipe | s.swept for s in self._sources]
        for values in given + [v.case_settings | v.swept for v in self._variants]:
            for key, value in values.items():
                seen.setdefault(key, set()).add(value_text(value))
        return [key for key, values in seen.items() if len(values) > 1 and key != "instance_seed"]

    def _entries(self, source: Source) -> Iterator[Entry]:
        instances: dict[str, _ReadInstance] = {}
        given = dict(flatten(self._design.settings)) | source.settings | source.swept
        with tempfile.TemporaryDirectory(prefix="paratransit-") as scratch:
            place = None
            for variant in (v for v in self._variants if v.applies_to(source.name)):
                settings = given | variant.settings
                if repr(settings) not in instances:
                    try:
                        place = place or source.create(Path(scratch))
                        instances[repr(settings)] = self._read(place, settings)
                    except InputError as error:
                        raise InputError(f"{self._paths.file}, {source.name}: {error}") from None
                yield from self._runs(source, variant, settings, instances[repr(settings)])

    def _read(self, place: str, settings: Values) -> _ReadInstance:
        began = time.monotonic()
        instance = configured(place, {k: self._paths.expand(v) for k, v in settings.items()})
        seconds, key = round(time.monotonic() - began, 3), fingerprint(instance)
        self._payloads.put(key, pickle.dumps(instance, pickle.HIGHEST_PROTOCOL))
        untuned = replace(instance, settings=without_tuning(instance.settings))
        problem_key = key if untuned.settings == instance.settings else fingerprint(untuned)
        return _ReadInstance(instance, key, problem_key, seconds)

    def _runs(
        self, source: Source, variant: Variant, settings: Values, read: _ReadInstance
    ) -> Iterator[Entry]:
        problem, method = find_problem(read.instance.problem), variant.method
        task, limits = variant.resolve(problem)
        if task == "replay" and problem.name != "online":
            raise InputError(f"{variant.where}: only an online instance can be replayed.")
        names = [method.name, *([method.start.name] if method.start else [])]
        code = [self._plugins.code(problem.name, name) for name in names]
        values = source.recipe | settings
        changed = {k: v for k, v in (source.swept | variant.settings).items() if changes_problem(k)}
        reference = self._references.find(source.aliases, values, changed, read.instance)
        counted = limits.iterations is not None
        swept = {k: v for k, v in variant.swept.items() if counted or k != "iterations"}
        # These two limits do not change the result of a run that ended.
        keyed = structs.replace(limits, timeout=None, max_megabytes=None)
        for seed in variant.seeds:
            spec = RunSpec(
                instance=read.key,
                task=task,
                method=method.name,
                seed=seed,
                limits=limits,
                start=method.start,
            )
            yield Entry(
                key=fingerprint(structs.replace(spec, limits=keyed), code),
                spec=spec,
                instance=source.name,
                case=with_values(source.name, source.swept | variant.case_settings),
                label=variant.label,
                problem=problem.name,
                problem_key=read.problem_key,
                requests=len(read.instance.requests),
                values=values,
                variant=swept,
                reference=reference,
                read_seconds=read.seconds,
            )


@contextmanager
def _each_warning_once() -> Iterator[None]:
    """An instance is read once for each of its settings, with the same warnings each time."""
    seen: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        new = record.getMessage() not in seen
        seen.add(record.getMessage())
        return new

    handler = next(iter(logging.getLogger("paratransit").handlers), logging.NullHandler())
    handler.addFilter(is_new)
    try:
        yield
    finally:
        handler.removeFilter(is_new)
