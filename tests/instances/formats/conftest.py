import pytest
from support.saved_tables import FLEET, PLACES, TRIP, folder

import paratransit


@pytest.fixture
def read(tmp_path):
    """Reads the requests of a table whose rows all have the same places, before their own cells."""

    def read(headers, *rows, settings="", places=PLACES, fleet=FLEET):
        text = f"{places},{headers}\n" + "".join(f"{TRIP},{row}\n" for row in rows)
        return paratransit.read(folder(tmp_path, text, fleet, settings)).requests

    return read
