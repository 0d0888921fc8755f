import pytest

from paratransit import InputError
from paratransit.api.extension import load_methods


def test_a_syntax_error_is_reported_in_the_file_that_has_it(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "mine.py").write_text("import my_broken_module\n")
    (tmp_path / "my_broken_module.py").write_text("\n\ndef (:\n")
    with pytest.raises(InputError, match=r"my_broken_module\.py, line 3"):
        load_methods(tmp_path / "mine.py")
