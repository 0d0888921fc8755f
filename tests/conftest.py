import logging
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture
def data():
    """The public benchmarks, which are not part of the repository."""
    if not DATA.is_dir():
        pytest.skip("the benchmark folder ../shared/data is absent")
    return DATA


@pytest.fixture(autouse=True)
def library_logging():
    """The command line takes over the package's logger. Give it back after each test."""
    yield
    log = logging.getLogger("paratransit")
    log.handlers, log.propagate = [], True
    log.setLevel(logging.NOTSET)
