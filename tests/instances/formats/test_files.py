"""Several files are replaced together or not at all."""

import errno
import os
from pathlib import Path

import pytest

from paratransit import InputError
from paratransit.instances.formats.files import write_files

BEFORE = {"a": "old a", "gone": "old", "z": "old z"}
CHANGES = {"a": "new a", "added": b"new", "gone": None, "z": "new z"}


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.fixture
def write(tmp_path):
    write_files({tmp_path / name: text for name, text in BEFORE.items()})
    return lambda: write_files({tmp_path / name: text for name, text in CHANGES.items()})


def test_files_are_replaced_added_and_deleted(write, tmp_path):
    write()
    assert contents(tmp_path) == {"a": "new a", "added": "new", "z": "new z"}


@pytest.mark.parametrize("failing", range(3))
def test_a_full_disk_changes_nothing(failing, write, tmp_path, monkeypatch):
    calls = iter(range(3))

    def fsync(descriptor):
        if next(calls) == failing:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError, match="cannot write: No space"):
        write()
    assert contents(tmp_path) == BEFORE


@pytest.mark.parametrize("name", ["a", "added", "z"])
@pytest.mark.parametrize("error", [PermissionError(errno.EACCES, "Denied"), KeyboardInterrupt()])
def test_a_failed_rename_is_rolled_back(name, error, write, tmp_path, monkeypatch, caplog):
    rename = Path.replace

    def replace(source, target):
        if target.name == name:
            raise error
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(InputError if isinstance(error, OSError) else KeyboardInterrupt) as raised:
        write()
    assert contents(tmp_path) == BEFORE and not caplog.text
    if isinstance(error, OSError):
        assert f"{name}: cannot write" in str(raised.value)
        assert ("Excel" in str(raised.value)) == (name in BEFORE)


def test_a_folder_in_a_files_place_changes_nothing(write, tmp_path):
    (tmp_path / "added").mkdir()
    with pytest.raises(InputError, match="added: cannot write"):
        write()
    (tmp_path / "added").rmdir()
    assert contents(tmp_path) == BEFORE
