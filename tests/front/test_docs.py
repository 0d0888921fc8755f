"""The examples in the README and the usage page run as written, and links lead somewhere."""

import re
import shlex
import sys
from pathlib import Path

import pytest

from paratransit.cli.main import main

ROOT = Path(__file__).resolve().parents[2]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/usage.md"])
def test_python_examples(page):
    (code,) = blocks(page, "python")
    names = {}
    exec(code, names)
    assert names["result"].plan.routes


def test_command_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (script,) = blocks("docs/usage.md", "sh")
    for line in script.splitlines():
        monkeypatch.setattr(sys, "argv", shlex.split(line))
        with pytest.raises(SystemExit) as ended:
            main()
        assert ended.value.code == 0, line


def test_links():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
