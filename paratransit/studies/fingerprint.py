"""Content hashes that are the same in every process, which those of pickles are not."""

import dataclasses
import functools
import hashlib
import random
import sys
import sysconfig
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import msgspec
import numpy as np

_LIBRARIES = tuple({sysconfig.get_path(name) for name in ("stdlib", "platstdlib")})
_CODE = type | ModuleType | FunctionType | CodeType
_RELEASED_NAMES = {
    "RunSpec": "Order",
    "TimeDependent": "ByClock",
    "LazyMatrix": "Unstored",
    "Distribution.probabilities": "chances",
}
"""Stored studies know their runs by hashes of the first names of these classes and fields."""
_RNG = random.Random | np.random.Generator | np.random.RandomState
"""Their state differs from one process to the next, and would keep a study from resuming."""


def fingerprint(*values: Any) -> str:
    """24 hexadecimal digits. For a user's function they cover all the code and data it uses."""
    digest = hashlib.sha256()
    _feed(values, digest.update, {})
    return digest.hexdigest()[:24]


def is_user_module(module: str | None) -> bool:
    """Whether a module is the user's own code, which no worker can be taken to have."""
    if (module or "").partition(".")[0] == "paratransit":
        return False
    if module == "__main__" or module not in sys.modules:
        return True
    file = getattr(sys.modules[module], "__dict__", {}).get("__file__") or ""
    installed = {"site-packages", "dist-packages"} & set(Path(file).parts)
    return file.endswith(".py") and not installed and not file.startswith(_LIBRARIES)


def _feed(value: Any, update: Callable[[Any], None], visiting: dict[int, int]) -> None:
    if value is None or isinstance(value, int | float | complex | str | bytes):
        update(f"{value!r},".encode(errors="backslashreplace"))
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        update(f"{value.shape}{value.dtype.str}".encode())
        for name in value.dtype.names or [None]:  # the padding of records holds anything
            column = np.ascontiguousarray(value if name is None else value[name])
            update(column.reshape(-1).view("u1"))
    elif id(value) in visiting:
        update(f"^{visiting[id(value)]}".encode())
    else:
        visiting[id(value)] = len(visiting)
        update(f"{_released_name(type(value))}(".encode())
        for part in _parts(value):
            _feed(part, update, visiting)
        update(b")")
        if not isinstance(value, _CODE):  # code is walked once, however often it is reached
            del visiting[id(value)]


def _released_name(kind: type, field: str | None = None) -> str:
    key = f"{kind.__name__}.{field}" if field else kind.__name__
    renamed = key in _RELEASED_NAMES and not is_user_module(kind.__module__)
    return _RELEASED_NAMES[key] if renamed else field or kind.__name__


def _parts(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return value
    if isinstance(value, dict):
        return value.items()
    if isinstance(value, set | frozenset):
        return sorted(map(fingerprint, value))
    if isinstance(value, _CODE):
        return _code(value)
    if isinstance(value, _RNG):
        return ()
    if isinstance(value, msgspec.Struct) or dataclasses.is_dataclass(value):
        return _fields(value)
    if not isinstance(value, functools.partial) and not is_user_module(type(value).__module__):
        for name in ("py_func", "__wrapped__", "fget", "func"):  # jitted, cached or a property
            if callable(inner := getattr(value, name, None)):
                return (inner,)
    try:
        recipe = value.__reduce_ex__(2)
    except TypeError:
        return ()
    if isinstance(recipe, str):
        return (recipe,)
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _fields(value: Any) -> Iterator[Any]:
    """Leaves out defaults, so that a release which adds a setting runs nothing again."""
    if is_user_module(type(value).__module__):
        yield type(value)
    for name, default in _defaults(type(value)):  # type: ignore[arg-type]
        held = getattr(value, name)
        if type(held) is not type(default) or isinstance(held, np.ndarray) or held != default:
            yield _released_name(type(value), name), held


@functools.cache
def _defaults(kind: type) -> list[tuple[str, Any]]:
    fields = (dataclasses if dataclasses.is_dataclass(kind) else msgspec.structs).fields(kind)
    return [
        (f.name, f.default_factory() if callable(f.default_factory) else f.default) for f in fields
    ]


def _code(value: Any) -> Any:
    """A library's code counts by its name. The user's counts by all that it can reach."""
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names
    if isinstance(value, ModuleType):
        if not is_user_module(value.__name__):
            return (value.__name__,)
        return [item for item in vars(value).items() if not item[0].startswith("__")]
    if not is_user_module(value.__module__):
        return (value.__qualname__,)
    if isinstance(value, type):
        own = vars(value).items()
        return value.__bases__, [(k, v) for k, v in own if callable(v) or not k.startswith("__")]
    names = (name for name in _names(value.__code__) if not name.startswith("__"))
    reached = {name: value.__globals__[name] for name in names if name in value.__globals__}
    enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
    return value.__code__, value.__defaults__, value.__kwdefaults__, enclosed, reached


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
