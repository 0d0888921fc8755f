"""The cache of compiled kernels, in a per-user folder.

numba's own cache notices an edit only in a kernel's own file, loads a damaged file unchecked, and
raises where it cannot write. This one keeps numba's file format. It keys each entry on all the
source that went into it, checks a digest before it loads machine code, and compiles on any failure.
"""

import atexit
import hashlib
import logging
import os
import pickle
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.core.types.containers import BaseNamedTuple, BaseTuple

log = logging.getLogger(__name__)

_COMMENTS = re.compile(r'\s*(?:""".*?"""|#[^\n]*)', re.DOTALL)
_compiled_modules: set[str] = set()
_overloading_modules: dict[type, set[str]] = {}


@cache
def cache_folder() -> Path:
    """$PARATRANSIT_CACHE or the user's cache folder; failing those, one for this process."""
    folder = Path(os.environ.get("PARATRANSIT_CACHE") or platformdirs.user_cache_dir("paratransit"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        _warn_unwritable(folder)
        folder = Path(tempfile.mkdtemp(prefix="paratransit-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def track(function: Callable[..., Any], overload_for: type | None = None) -> None:
    """Make the function's module part of the key of the kernels that import from it.

    A kernel does not import an overload that numba picks by an argument's type. `overload_for`
    names that named tuple, and the module is then part of the key wherever one is passed.
    """
    _compiled_modules.add(function.__module__)
    if overload_for is not None:
        _overloading_modules.setdefault(overload_for, set()).add(function.__module__)


class KernelCache(NullCache):
    """What a numba dispatcher asks for a compiled signature before it compiles one."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        files, _ = self._files(sig, target_context.codegen())
        try:
            if (entry := files.load("code")) is None:
                return None
            digest, payload = entry
            if hashlib.sha256(payload).digest() == digest:
                return CompileResult._rebuild(target_context, *pickle.loads(payload))
        except Exception:  # unpickling damaged bytes can raise almost anything
            pass
        _warn_damaged(cache_folder())
        return None

    def save_overload(self, sig: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # it holds addresses of this process
            return
        files, folder = self._files(sig, compiled.codegen)
        payload = dumps(compiled._reduce())
        try:
            folder.mkdir(parents=True, exist_ok=True)
            files.flush()
            files.save("code", (hashlib.sha256(payload).digest(), payload))
        except OSError:
            _warn_unwritable(cache_folder())

    def _files(self, sig: Any, codegen: Any) -> tuple[IndexDataCacheFile, Path]:
        """Each signature has an index of its own, so that two processes cannot race for one."""
        module, name = self._function.__module__, self._function.__name__
        modules = {module}
        for kind in _named_tuples(sig):
            modules |= {kind.__module__, *_overloading_modules.get(kind, ())}
        build = (numba.__version__, sys.version, codegen.magic_tuple(), numba.config.BOUNDSCHECK)
        key = _digest(*build, sig, *map(source_key, sorted(modules)))
        *_, package, file = ["", *module.split(".")]
        folder = cache_folder() / "kernels" / numba.__version__ / package
        return IndexDataCacheFile(str(folder), f"{file}.{name}-{key}", key), folder


@cache
def source_key(module: str) -> str:
    """A hash of a module's code and constants, and of the compiled modules that it imports from."""
    found, waiting = {module, "paratransit.kernels.jit"}, [module]
    while waiting:
        for value in list(vars(sys.modules[waiting.pop()]).values()):
            home = value.__name__ if isinstance(value, ModuleType) else _home(value)
            if home in _compiled_modules and home not in found:
                found.add(home)
                waiting.append(home)
    return _digest(*map(_module_key, sorted(found)))


def _home(value: Any) -> str | None:
    return getattr(value, "__module__", None) if callable(value) else None


@cache
def _module_key(name: str) -> str:
    """numba freezes global values into machine code, so those that a module imports count too."""
    module = sys.modules[name]
    source = Path(module.__file__ or "").read_text(encoding="utf-8")
    constants = [
        (key, _frozen(value))
        for key, value in sorted(vars(module).items())
        if not key.startswith("__")
    ]
    return _digest(
        _COMMENTS.sub("", source).strip(), [pair for pair in constants if pair[1] is not None]
    )


def _frozen(value: Any) -> Any:
    if isinstance(value, int | float | np.number | np.dtype):
        return value
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, tuple):
        return [_frozen(item) for item in value]
    return getattr(value, "_fields", None) if isinstance(value, type) else None


def _named_tuples(kinds: Any) -> Iterator[type]:
    for kind in kinds:
        if isinstance(kind, BaseNamedTuple):
            yield kind.instance_class
        if isinstance(kind, BaseTuple):
            yield from _named_tuples(kind.types)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


@cache
def _warn_unwritable(folder: Path) -> None:
    log.warning("Cannot write to %s. Set PARATRANSIT_CACHE to keep compiled code.", folder)


@cache
def _warn_damaged(folder: Path) -> None:
    log.warning("Compiled code in %s is damaged, and is compiled again.", folder)
