"""What `register` and `--load` refuse."""

import pytest

import paratransit
from paratransit import InputError
from paratransit.api.extension import load_methods, registered


@pytest.mark.parametrize(
    ("name", "kind", "function", "message"),
    [
        ("mine", "bonud", len, "cannot be of the kind 'bonud'.*bound"),
        ("my method", "bound", len, "cannot name a method"),
        ("mine", "bound", 3.5, "is not a function"),
        ("lns", "heuristic", len, "has a method lns already"),
        ("auto", "heuristic", len, "has a method auto already"),
    ],
)
def test_a_refused_method_is_not_registered(name, kind, function, message):
    before = registered()
    with pytest.raises(InputError, match=message):
        paratransit.register("darp", name, kind, function)
    assert registered() == before


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (None, "mine.py: there is no such file"),
        ("x = 1\ndef f(:\n", "mine.py, line 2: "),
        ("def f():\n    return 1 / 0\nf()\n", "mine.py, line 2: ZeroDivisionError"),
    ],
)
def test_a_fault_in_a_file_of_methods_is_given_with_its_line(tmp_path, code, message):
    if code:
        (tmp_path / "mine.py").write_text(code)
    with pytest.raises(InputError, match=message):
        load_methods(tmp_path / "mine.py")
