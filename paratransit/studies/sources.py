"""The instances that a study names: files, patterns and generators."""

import glob
import importlib
import inspect
import re
import runpy
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from paratransit.instances.errors import InputError
from paratransit.instances.settings.overrides import flatten, override
from paratransit.problems.registry import find_problem
from paratransit.studies.file import (
    Design,
    Instances,
    StudyPaths,
    Values,
    combinations,
    listed,
    named,
    refuse_too_many,
    seeds_of,
)


@dataclass(frozen=True)
class Source:
    name: str
    place: Callable[[Path], str]
    """Gives what `read` takes. A generator first writes it in the empty folder given."""
    settings: Values
    swept: Values
    """Of the settings."""
    recipe: Values
    path: Path | None = None

    @property
    def aliases(self) -> list[str]:
        """The names by which a reference value may be listed."""
        return [self.name, self.path.name, self.path.stem] if self.path else [self.name]


def sources(design: Design, paths: StudyPaths) -> list[Source]:
    found: list[Source] = []
    for number, given in enumerate(design.instances, start=1):
        block = Instances(files=given) if isinstance(given, str) else given
        where = f"{paths.file}, instances {number}"
        if bool(block.files) == bool(block.generate):
            raise InputError(f"{where}: give either files or generate.")
        if block.files and (block.recipe or block.seeds):
            raise InputError(
                f"{where}: recipe and seeds are for generate. "
                "The seeds of the runs go at the top of the file."
            )
        found += (_generated if block.generate else _files)(block, paths, where)
        refuse_too_many(len(found), where)
    return _with_unique_names(found, paths)


def _files(block: Instances, paths: StudyPaths, where: str) -> Iterator[Source]:
    settings = dict(flatten(block.settings))
    for pattern in listed(block.files):
        example = pattern.startswith("example:")
        for path in [Path(pattern)] if example else _matches(pattern, paths, where):
            own = path.name if path.is_dir() else path.stem
            name = f"{block.name} {own}" if block.name else own
            for swept in combinations(block.sweep, where):
                yield Source(name, partial(_as_it_is, path), settings, swept, {}, path)


def _as_it_is(path: Path, scratch: Path) -> str:
    return str(path)


def _matches(pattern: str, paths: StudyPaths, where: str) -> list[Path]:
    if (path := paths.path(pattern)).exists():
        return [path.resolve()]
    literal = StudyPaths(Path(glob.escape(str(paths.file))), Path(glob.escape(str(paths.data))))
    text = pattern.replace("{data}", literal.data.as_posix())
    if not (found := glob.glob(str(literal.path(text)), recursive=True)):
        start = paths.file.parent.absolute()
        raise InputError(
            f"{where}: {pattern} matches nothing. Correct it: paths start from {start}."
        )
    return [Path(name).resolve() for name in sorted(found, key=_naturally)]


def _naturally(name: str) -> list[str]:
    """Puts a9 before a11."""
    return [part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _generated(block: Instances, paths: StudyPaths, where: str) -> Iterator[Source]:
    generator, seeds = str(block.generate), seeds_of(block.seeds)
    prepare = _users(generator, paths, where) if ":" in generator else _ours(generator, where)
    refuse_too_many(len(seeds) * len(cases := combinations(block.sweep, where)), where)
    for swept in cases:
        recipe = dict(flatten(block.recipe)) | swept
        write = prepare({key: paths.filled(value) for key, value in recipe.items()})
        start = named(block.name, swept) if block.name else named(generator.split(":")[-1], recipe)
        for seed in seeds:
            values, settings = recipe | {"instance_seed": seed}, dict(flatten(block.settings))
            yield Source(f"{start} #{seed}", partial(write, seed), settings, {}, values)


Writer = Callable[[int, Path], str]


def _ours(problem: str, where: str) -> Callable[[Values], Writer]:
    try:
        generator = importlib.import_module(find_problem(problem).generator)
    except InputError as error:
        raise InputError(f"{where}, generate: {error}") from None

    def write(recipe: object, seed: int, folder: Path) -> str:
        for name, text in generator.files(recipe, seed).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8", newline="")
        return str(folder)

    return lambda recipe: partial(
        write, override(generator.Parameters(), recipe, f"{where}, recipe")
    )


def _users(generator: str, paths: StudyPaths, where: str) -> Callable[[Values], Writer]:
    file, _, name = generator.rpartition(":")
    try:
        function = runpy.run_path(str(paths.path(file)))[name]
        signature = inspect.signature(function)
    except Exception as error:
        raise InputError(f"{where}: cannot load {generator}: {error!r}. Correct it.") from None

    def write(recipe: Values, seed: int, folder: Path) -> str:
        try:
            function(folder, seed, **recipe)
        except Exception as error:
            raise InputError(f"{generator} raised {error!r}. Correct it.") from error
        return str(folder)

    def prepare(recipe: Values) -> Writer:
        try:
            signature.bind(Path(), 0, **recipe)
        except TypeError as error:
            raise InputError(
                f"{where}: {name}(folder, seed, **recipe) {error}. Correct it."
            ) from None
        return partial(write, recipe)

    return prepare


def _with_unique_names(found: list[Source], paths: StudyPaths) -> list[Source]:
    """Files of one name take their folder's too. What is listed twice counts once."""
    uses = Counter(name for name, _ in {(source.name, source.path) for source in found})
    kept: dict[str, Source] = {}
    for source in found:
        if source.path and uses[source.name] > 1:
            source = replace(source, name=f"{source.path.parent.name}/{source.name}")
        first = kept.setdefault(named(source.name, source.swept), source)
        if replace(first, place=source.place) != source:
            raise InputError(
                f"{paths.file}: two instances are called {source.name}. "
                "Give their [[instances]] each a name."
            )
    return list(kept.values())
