"""The examples in the README and the manual run, and links lead somewhere."""

import re
import shlex
import sys
from pathlib import Path

import pytest

from paratransit.cli.main import main
from paratransit.problems.registry import PROBLEMS

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:as\s`([\w.]+)`:\n\n)?```(\w*)\n(.*?)```", re.DOTALL)
HURRY = {"solve": ["--time-limit", "0.5"], "replay": ["--iterations", "5", "--no-bound"]}
SMALLER = {
    r"requests=\d{4,}": "requests=50",
    r"(seeds = |cases[ =])\d+": r"\g<1>1",
    r"solve (example:day-ahead|tomorrow)": r"\g<0> --set scenarios.fresh=20",
}


def examples(page):
    """Files to save, commands and programs, as (name, language, text)."""
    blocks = BLOCK.findall(page.read_text("utf-8"))
    return [block for block in blocks if block[0] or block[1] in ("sh", "python")]


def hurried(words):
    """`event` runs to its end, since a later line starts from its plan."""
    return words if "event" in words else words + HURRY.get(words[1], [])


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page)], ids=lambda page: page.name
)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, problem in PROBLEMS.items():  # so that what an example registers is undone
        monkeypatch.setitem(PROBLEMS, name, problem)
    names = {"__name__": "__main__"}
    for name, language, text in examples(page):
        for pattern, smaller in SMALLER.items():
            text = re.sub(pattern, smaller, text)
        if name:
            Path(name).write_text(text, "utf-8")
        if language == "python":
            exec(text, names)
        for line in text.splitlines() if language == "sh" else ():
            words = shlex.split(line, comments=True)
            if words[0] == "paratransit" and "--scheduler" not in words:
                monkeypatch.setattr(sys, "argv", hurried(words))
                with pytest.raises(SystemExit) as ended:
                    main()
                assert ended.value.code == 0, line


def test_links():
    for page in PAGES:
        for file, anchor in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text("utf-8")
        ):
            target = page.parent / (file or page.name)
            assert target.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in anchors, (page.name, file, anchor)
