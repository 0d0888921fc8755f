"""Serialises users' own methods for workers, which have none of the users' files."""

import pickle
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import cloudpickle

from paratransit.api.extension import Registered, load_methods, register, registered
from paratransit.instances.errors import InputError
from paratransit.problems.registry import PROBLEMS
from paratransit.studies.fingerprint import fingerprint, is_user_module

PLUGINS = "plugins"
"""The key of their payload."""


class Plugins:
    """A method travels by value, with all of the user's code and data that it reaches.

    One that holds what no pickle can, such as a lock or a C library, travels as its file's text.
    """

    def __init__(self, files: Iterable[Path]) -> None:
        self._texts: dict[tuple[str, str], bytes] = {}
        for file in files:
            before = registered()
            load_methods(file)
            new = (m for m in registered() if not any(m is old for old in before))
            self._texts |= dict.fromkeys(((m.problem, m.name) for m in new), file.read_bytes())
        self._methods = {(method.problem, method.name): method for method in registered()}
        self._codes: dict[tuple[str, str], str] = {}
        self._pickles: list[bytes] = []
        self._sources: list[bytes] = []

    def code(self, problem: str, name: str) -> str | None:
        """Serialise a user's method, and return its code's fingerprint. None if built in."""
        if (key := (problem, name)) in self._methods and key not in self._codes:
            method, text = self._methods[key], self._texts.get(key)
            try:
                self._pickles.append(_by_value(method))
                self._codes[key] = fingerprint(text, method.kind, method.function)
            except Exception as error:  # any class may refuse in its own way
                if text is None:
                    raise InputError(
                        f"{name} cannot be sent to a worker: {error}. Make that inside the "
                        "function, or register it in a file that the study names as plugins."
                    ) from None
                self._sources.append(text)
                self._codes[key] = fingerprint(text)
        return self._codes.get(key)

    def packed(self) -> bytes:
        """The methods that `code` has serialised, for `install`."""
        return pickle.dumps((list(dict.fromkeys(self._sources)), self._pickles))


@contextmanager
def loaded(files: Iterable[Path]) -> Iterator[Plugins]:
    """Load the plug-in files. Their methods are unregistered after the block."""
    before = dict(PROBLEMS)
    try:
        yield Plugins(files)
    finally:
        PROBLEMS.update(before)


@cache
def install(payload: Path) -> None:
    sources, pickles = pickle.loads(payload.read_bytes())
    for text in sources:
        file = Path(tempfile.mkdtemp(dir=payload.parent), "methods.py")
        file.write_bytes(text)
        load_methods(file)
    for method in map(pickle.loads, pickles):
        register(method.problem, method.name, method.kind, method.function)


def _by_value(method: Registered) -> bytes:
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if module is not None
        and is_user_module(name)
        and module.__name__ == name
        and name not in already
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(method)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
