"""The kernel cache, tried in child processes on a kernel of two small modules."""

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
SCRIPT = "from caller import twice; print(twice(1), sum(twice.stats.cache_hits.values()))"


@pytest.fixture
def call(tmp_path):
    """Runs the kernel anew. Gives its value, whether the cache had it, and the warnings."""
    for name, text in {"constants": "STEP = 1", "callee": CALLEE, "caller": CALLER}.items():
        (tmp_path / f"{name}.py").write_text(text)

    def run(before=""):
        environment = os.environ | {"PARATRANSIT_CACHE": "cache", "NUMBA_DISABLE_JIT": "0"}
        command = [sys.executable, "-B", "-c", before + SCRIPT]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        )
        value, hits = map(int, done.stdout.split())
        return value, bool(hits), done.stderr

    return run


def test_an_edit_in_another_file_compiles_again_and_a_comment_does_not(tmp_path, call):
    assert call() == (4, False, "")
    (tmp_path / "callee.py").write_text("# a comment\n" + CALLEE)
    assert call() == (4, True, "")
    (tmp_path / "callee.py").write_text(CALLEE.replace("x + STEP", "x + 2 * STEP"))
    assert call()[:2] == (6, False)
    (tmp_path / "constants.py").write_text("STEP = 2")
    assert call()[:2] == (10, False)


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
def test_a_full_disk_gives_a_warning_and_the_answer(call):
    value, _, warnings = call("import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (500, 500)); ")
    assert value == 4 and warnings.count("PARATRANSIT_CACHE") == 1


def test_a_cache_that_cannot_be_written_gives_way_to_a_temporary_one(tmp_path, monkeypatch, caplog):
    (tmp_path / "file").touch()
    monkeypatch.setenv("PARATRANSIT_CACHE", str(tmp_path / "file" / "cache"))
    folder = cache.cache_folder.__wrapped__()
    assert folder.is_dir() and str(folder).startswith(tempfile.gettempdir())
    assert "PARATRANSIT_CACHE" in caplog.text
