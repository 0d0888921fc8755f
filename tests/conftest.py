import logging

import pytest


@pytest.fixture(autouse=True)
def library_logging():
    """The command line takes over the package's logger. Give it back after each test."""
    yield
    log = logging.getLogger("paratransit")
    log.handlers, log.propagate = [], True
    log.setLevel(logging.NOTSET)
