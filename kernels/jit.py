"""The decorators that compile kernels with numba. `cache` keeps the compiled code."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from paratransit.kernels.cache import KernelCache, track

F = TypeVar("F", bound=Callable[..., Any])

log = logging.getLogger(__name__)

# Without reference counts, passing a tuple of arrays costs nothing, but nothing can be allocated.
# `_nrt` is private to numba, which is why pyproject.toml caps its version.
LEAN: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


def kernel(function: F) -> F:
    """A cached function that releases the GIL, and may allocate arrays."""
    return _cached(function, {"error_model": "numpy"})


def lean_kernel(function: F) -> F:
    """A `kernel` that allocates nothing."""
    return _cached(function, LEAN)


def inner(function: F) -> F:
    """A part of a kernel that allocates nothing. Called from Python, it runs as Python."""
    track(function)
    return cast(F, register_jitable(**LEAN)(function))


def inline(function: F) -> F:
    """An `inner` function that is small or hot enough to copy into each caller."""
    track(function)
    return cast(F, register_jitable(forceinline=True, **LEAN)(function))


def spliced(function: F) -> F:
    """A function with one caller, into which it is copied before either is compiled.

    LLVM optimises an `inline` function once for itself and again in each function above it, so
    this saves seconds near the top of a deep kernel. Near the bottom it is slower to compile.
    """
    track(function)
    return cast(F, numba.njit(inline="always", **LEAN)(function))


def _cached(function: F, options: dict[str, Any]) -> F:
    track(function)
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **options)(function)
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        compiled._cache = KernelCache(function)
    return cast(F, compiled)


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
