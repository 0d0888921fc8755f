"""Lets kernels run as plain Python under NUMBA_DISABLE_JIT=1, for coverage and for a debugger.

numba gives kernels a record's fields as attributes, picks a hook's implementation by the type of
the rules, and computes with narrow numbers in 64 bits. `install` supplies the first two. It widens
fields and the arguments of `inline` functions, and any other overflow gives a warning.
"""

import importlib
import sys
from functools import cache, wraps
from importlib.abc import MetaPathFinder

import numpy as np

WIDER = {np.float32: np.float64} | dict.fromkeys(
    (np.int8, np.int16, np.int32, np.uint8, np.uint16, np.uint32), np.int64
)


def install():
    """Call this before any module of kernels is imported."""
    sys.meta_path.insert(0, _Finder())
    importlib.import_module("paratransit.kernels.jit").inline = _widening
    rules = importlib.import_module("paratransit.heuristics.lns.rules")
    implementations = {}

    def dispatching(name):
        def hook(*arguments):
            return implementations[hook, type(arguments[0])](*arguments)

        setattr(rules, name, hook)

    for name in ("evaluate_route", "profile_route", "shortlist_route"):
        dispatching(name)
    rules.implements = lambda *key: lambda function: implementations.setdefault(key, function)


def _widening(function):
    @wraps(function)
    def widened(*arguments, **named):
        return function(*[WIDER[type(a)](a) if type(a) in WIDER else a for a in arguments], **named)

    return widened


class _Finder(MetaPathFinder):
    """Gives the record types of each of our modules their attributes, once it has loaded."""

    def find_spec(self, name, path, target=None):
        if not name.startswith("paratransit."):
            return None
        specs = (f.find_spec(name, path, target) for f in sys.meta_path if f is not self)
        if spec := next(filter(None, specs), None):
            load = spec.loader.exec_module

            def exec_module(module):
                load(module)
                for key, value in list(vars(module).items()):
                    if isinstance(value, np.dtype) and value.names:
                        setattr(module, key, _with_attributes(value))

            spec.loader.exec_module = exec_module
        return spec


def _with_attributes(dtype):
    return np.dtype((_record_class(dtype), dtype))


@cache
def _record_class(dtype):
    """np.record will not do: its own attributes, such as `size`, hide fields of the same name."""
    name, fields = f"Record{id(dtype)}", {key: _field(key, dtype[key]) for key in dtype.names}
    return globals().setdefault(name, type(name, (np.void,), fields))  # where pickle looks for it


def _field(name, dtype):
    """As in numba, a narrow number is widened when it is read, and wraps when it is written."""
    wider = WIDER.get(dtype.type)

    def read(record):
        return wider(record[name]) if wider else record[name]

    def write(record, value):
        record[name] = dtype.type(wider(value)) if wider else value

    return property(read, write)
