import tempfile

from paratransit.instances import jit


def test_an_edit_to_any_kernel_in_the_folder_changes_the_key(tmp_path):
    def key():
        jit.source_key.cache_clear()
        return jit.source_key(tmp_path)

    (tmp_path / "callee.py").write_text(f"from {jit.__name__} import inner\nSTEP = 1\n")
    before = key()
    (tmp_path / "plain.py").write_text("STEP = 5\n")
    assert key() == before
    (tmp_path / "callee.py").write_text(f"from {jit.__name__} import inner\nSTEP = 2\n")
    assert key() != before


def test_a_cache_that_cannot_be_written_gives_way_to_a_temporary_one(tmp_path, monkeypatch, caplog):
    (tmp_path / "file").touch()
    monkeypatch.setenv("PARATRANSIT_CACHE", str(tmp_path / "file" / "cache"))
    folder = jit.cache_folder.__wrapped__()
    assert folder.is_dir() and str(folder).startswith(tempfile.gettempdir())
    assert "PARATRANSIT_CACHE" in caplog.text
