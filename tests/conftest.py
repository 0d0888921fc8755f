import logging
import os

import pytest
from support import plain_python

if os.environ.get("NUMBA_DISABLE_JIT") == "1":
    plain_python.install()

PROBLEM_FOLDERS = ("darp", "multidepot", "two_run", "soft", "day_ahead", "online")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """Start each xdist worker on problems of its own, so that two do not compile the same kernels.

    `--dist worksteal` first gives each worker an equal slice of this list, and later steals from
    the ends of the slices. Tests that span the problems go there, when their kernels are cached.
    """
    workers = getattr(config, "workerinput", {}).get("workercount", 1)
    slices, others = [[] for _ in range(workers)], []
    for item in items:
        folders = set(item.nodeid.split("::")[0].split("/"))
        own = [k for k, folder in enumerate(PROBLEM_FOLDERS) if folder in folders]
        (slices[own[0] % workers] if own else others).append(item)
    ordered = []
    for k, own in enumerate(slices):
        room = max((len(items) - len(ordered)) // (workers - k) - len(own), 0)
        ordered += own + others[:room]
        others = others[room:]
    items[:] = ordered + others


@pytest.fixture(autouse=True)
def library_logging():
    """The command line takes over the package's logger. Give it back after each test."""
    yield
    log = logging.getLogger("paratransit")
    log.handlers, log.propagate = [], True
    log.setLevel(logging.NOTSET)
