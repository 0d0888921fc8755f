"""How kernels are compiled and cached.

numba notices an edit only in a kernel's own file, and fails where it cannot write. So the cache
is a per-user folder, keyed on the source of the kernel's folder and of the kernels that it imports.
"""

import atexit
import hashlib
import importlib.util
import logging
import os
import re
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

log = logging.getLogger(__name__)

# Without reference counts, passing a tuple of arrays costs nothing, but nothing can be allocated.
LEAN: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


def kernel(function: F) -> F:
    """A cached function that releases the GIL, and may allocate arrays."""
    return _cached(function, {"error_model": "numpy"})


def lean_kernel(function: F) -> F:
    """A `kernel` that allocates nothing."""
    return _cached(function, LEAN)


def inner(function: F) -> F:
    """A part of a kernel that allocates nothing. Called from Python, it runs as Python."""
    return cast(F, register_jitable(**LEAN)(function))


def inline(function: F) -> F:
    """An `inner` function that is small or hot enough to copy into each caller."""
    return cast(F, register_jitable(forceinline=True, **LEAN)(function))


def spliced(function: F) -> F:
    """A function with one caller, into which it is copied before either is compiled.

    LLVM optimises an `inline` function once for itself and again in each function above it, so
    this saves seconds near the top of a deep kernel. Near the bottom it is slower to compile.
    """
    return cast(F, numba.njit(inline="always", **LEAN)(function))


@cache
def cache_folder() -> Path:
    """$PARATRANSIT_CACHE or the user's cache folder; failing those, one for this process."""
    folder = Path(os.environ.get("PARATRANSIT_CACHE") or platformdirs.user_cache_dir("paratransit"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        log.warning("Cannot write to %s. Set PARATRANSIT_CACHE to keep compiled code.", folder)
        folder = Path(tempfile.mkdtemp(prefix="paratransit-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _cached(function: F, options: dict[str, Any]) -> F:
    # numba reads CACHE_DIR when it decorates, so the user's own kernels keep their folder.
    theirs = numba.config.CACHE_DIR
    key = source_key(Path(function.__code__.co_filename).parent)
    numba.config.CACHE_DIR = str(cache_folder() / "kernels" / key)
    try:
        compiler = numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True, **options)
        return cast(F, compiler(function))
    finally:
        numba.config.CACHE_DIR = theirs


@cache
def source_key(folder: Path) -> str:
    """A hash of the files with kernels in `folder`, and of those that they import."""
    sources: dict[Path, str] = {}
    waiting = list(folder.glob("*.py"))
    while waiting:
        path = waiting.pop()
        if path in sources or __name__ not in (source := path.read_text(encoding="utf-8")):
            continue
        sources[path] = source
        for module in re.findall(r"^from (paratransit\.[\w.]+) import", source, re.MULTILINE):
            spec = importlib.util.find_spec(module)
            if spec and spec.origin:
                waiting.append(Path(spec.origin))
    whole = "".join([numba.__version__, str(LEAN), *sorted(sources.values())])
    return hashlib.sha256(whole.encode()).hexdigest()[:16]


class _Notice(event.Listener):
    """Says once why the first run is slow."""

    told = False

    def on_start(self, event: Any) -> None:
        if not self.told and event.data["dispatcher"].py_func.__module__.startswith("paratransit"):
            self.told = True
            log.info("Compiling for this machine. This happens once, and takes up to a minute.")

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _Notice())
