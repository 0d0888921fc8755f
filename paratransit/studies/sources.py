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
from paratransit.instances.formats.files import write_files
from paratransit.instances.settings.overrides import flatten, override
from paratransit.problems.registry import find_problem
from paratransit.studies.file import (
    Design,
    InstanceBlock,
    StudyPaths,
    Values,
    as_list,
    combinations,
    refuse_too_many,
    seeds_of,
    with_values,
)


@dataclass(frozen=True)
class Source:
    name: str
    create: Callable[[Path], str]
    """Returns the path to read. A generator first writes it in the empty folder given."""
    settings: Values
    swept: Values
    """The settings that the block's sweep gives this instance."""
    recipe: Values
    path: Path | None = None

    @property
    def aliases(self) -> list[str]:
        """The names by which a reference value may be listed."""
        return [self.name, self.path.name, self.path.stem] if self.path else [self.name]


def sources(design: Design, paths: StudyPaths) -> list[Source]:
    found: list[Source] = []
    for number, given in enumerate(design.instances, start=1):
        block = InstanceBlock(files=given) if isinstance(given, str) else given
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


def _files(block: InstanceBlock, paths: StudyPaths, where: str) -> Iterator[Source]:
    settings = dict(flatten(block.settings))
    for pattern in as_list(block.files):
        example = pattern.startswith("example:")
        for path in [Path(pattern)] if example else _matches(pattern, paths, where):
            own = path.name if path.is_dir() else path.stem
            name = f"{block.name} {own}" if block.name else own
            create = partial(lambda path, _scratch: str(path), path)
            for swept in combinations(block.sweep, where):
                yield Source(name, create, settings, swept, {}, path)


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
    return [Path(name).resolve() for name in sorted(found, key=_natural_key)]


def _natural_key(name: str) -> list[str]:
    """Puts a9 before a11."""
    return [part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _generated(block: InstanceBlock, paths: StudyPaths, where: str) -> Iterator[Source]:
    generator, seeds = str(block.generate), seeds_of(block.seeds)
    prepare = (_user_generator if ":" in generator else _builtin_generator)(generator, paths, where)
    refuse_too_many(len(seeds) * len(cases := combinations(block.sweep, where)), where)
    for swept in cases:
        recipe = dict(flatten(block.recipe)) | swept
        write = prepare({key: paths.expand(value) for key, value in recipe.items()})
        start = with_values(block.name or generator.split(":")[-1], swept if block.name else recipe)
        for seed in seeds:
            values, settings = recipe | {"instance_seed": seed}, dict(flatten(block.settings))
            yield Source(f"{start} #{seed}", partial(write, seed), settings, {}, values)


Writer = Callable[[int, Path], str]


def _builtin_generator(problem: str, _: StudyPaths, where: str) -> Callable[[Values], Writer]:
    try:
        generator = importlib.import_module(find_problem(problem).generator)
    except InputError as error:
        raise InputError(f"{where}, generate: {error}") from None

    def write(recipe: object, seed: int, folder: Path) -> str:
        write_files({folder / name: text for name, text in generator.files(recipe, seed).items()})
        return str(folder)

    defaults = generator.Parameters()
    return lambda recipe: partial(write, override(defaults, recipe, f"{where}, recipe"))


def _user_generator(generator: str, paths: StudyPaths, where: str) -> Callable[[Values], Writer]:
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
        first = kept.setdefault(with_values(source.name, source.swept), source)
        if replace(first, create=source.create) != source:
            raise InputError(
                f"{paths.file}: two instances are called {source.name}. "
                "Give their [[instances]] each a name."
            )
    return list(kept.values())
