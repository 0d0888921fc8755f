"""Files and CSV text that we write."""

from pathlib import Path

import pytest

from paratransit import InputError
from paratransit.instances.formats.csv_writing import as_csv, records_as_csv
from paratransit.instances.formats.files import write_text


def test_text_is_guarded_and_numbers_are_not():
    row = ["=1+1", " @a", "-84.1", -84.12345, None, "a,b"]
    assert as_csv([row]) == "'=1+1,' @a,-84.1,-84.12345,,\"a,b\"\n"


def test_records_have_a_column_for_every_key():
    assert records_as_csv([{"a": 1}, {"b": 2}]) == "a,b\n1,\n,2\n"


@pytest.mark.parametrize("name", [".", "", "..", "folder"])
def test_a_folder_is_no_file_to_write(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Path("folder").mkdir()
    with pytest.raises(InputError, match="cannot write"):
        write_text(Path(name), "text")
