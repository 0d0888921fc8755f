"""The kernel cache, tried on a kernel of two small modules."""

import importlib
import os
import subprocess
import sys
import tempfile

import pytest

from paratransit.kernels import cache

CALLEE = """
from paratransit.kernels.jit import inline
from constants import STEP

@inline
def step(x):
    return x + STEP
"""
CALLER = """
from paratransit.kernels.jit import kernel
from callee import step

@kernel
def twice(x):
    return 2 * step(x)
"""
MODULES = {"constants": "STEP = 1", "callee": CALLEE, "caller": CALLER}


@pytest.fixture
def call(tmp_path, monkeypatch, caplog):
    """Imports the kernel anew and runs it. Gives its value, whether it was cached, and warnings."""
    for name, text in MODULES.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path / "cache")

    def run():
        for memo in (cache.source_key, cache._module_key, cache._warn_damaged):
            memo.cache_clear()
        caplog.clear()
        try:
            twice = importlib.import_module("caller").twice
            return twice(1), bool(twice.stats.cache_hits), caplog.text
        finally:
            for name in MODULES:
                sys.modules.pop(name, None)

    return run


def call_in_child(folder, before=""):
    command = [sys.executable, "-B", "-c", before + "from caller import twice; print(twice(1))"]
    environment = os.environ | {"PARATRANSIT_CACHE": "cache"}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=True
    )
    return int(done.stdout), done.stderr


def test_an_edit_in_another_file_compiles_again_and_a_comment_does_not(tmp_path, call):
    assert call_in_child(tmp_path) == (4, "")
    (tmp_path / "callee.py").write_text("# a comment\n" + CALLEE)
    assert call() == (4, True, "")
    (tmp_path / "callee.py").write_text(CALLEE.replace("x + STEP", "x + 2 * STEP"))
    assert call() == (6, False, "")
    (tmp_path / "constants.py").write_text("STEP = 2")
    assert call() == (10, False, "")


def test_a_damaged_file_is_compiled_again_and_replaced(tmp_path, call):
    call()
    damages = [
        ("*.nbi", lambda data: b""),
        ("*.nbc", lambda data: data[: len(data) // 2]),
        ("*.nbc", lambda data: data[:1024] + bytes(1024) + data[2048:]),
    ]
    for pattern, damage in damages:
        (file,) = (tmp_path / "cache").rglob(pattern)
        file.write_bytes(damage(file.read_bytes()))
        value, hit, warnings = call()
        assert (value, hit) == (4, False) and "damaged" in warnings
    assert call() == (4, True, "")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_gives_a_warning_and_the_answer(tmp_path, call):
    limit = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (500, 500)); "
    value, warnings = call_in_child(tmp_path, limit)
    assert value == 4 and warnings.count("PARATRANSIT_CACHE") == 1


def test_a_cache_that_cannot_be_written_gives_way_to_a_temporary_one(tmp_path, monkeypatch, caplog):
    (tmp_path / "file").touch()
    monkeypatch.setenv("PARATRANSIT_CACHE", str(tmp_path / "file" / "cache"))
    folder = cache.cache_folder.__wrapped__()
    assert folder.is_dir() and str(folder).startswith(tempfile.gettempdir())
    assert "PARATRANSIT_CACHE" in caplog.text
