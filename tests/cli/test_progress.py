import math

import pytest

from paratransit import Plan
from paratransit.cli import terminal
from paratransit.cli.interrupts import interrupts
from paratransit.cli.progress import progress
from paratransit.plans.job import Incumbent
from paratransit.running.runner import watching


def watch(limit, seconds):
    """A run whose plan costs 200, and whose bound rises by 1 a second from 100."""
    incumbent = Incumbent()
    incumbent.post_plan(Plan(), 200.0)
    with interrupts.handled(), progress():
        for second in range(seconds + 1):
            incumbent.post_bound(100.0 + second, "rising")
            watching.get()(second, limit, incumbent)


@pytest.mark.parametrize(
    ("limit", "seconds", "printed"),
    [(10, 11, []), (60, 61, [12, 24, 36, 48]), (math.inf, 90, [10, 20, 40, 80])],
)
def test_a_log_gets_a_few_lines_of_a_long_run(limit, seconds, printed, capsys):
    watch(limit, seconds)
    assert capsys.readouterr().err.splitlines() == [
        f"{s} s  best 200.00  bound {100 + s}.00  gap {50 - s // 2}%" for s in printed
    ]


def test_a_terminal_gets_one_line_that_is_erased_at_the_end(capsys, monkeypatch):
    monkeypatch.setattr(terminal, "is_interactive", lambda: True)
    watch(4, 2)
    *_, last, erased = filter(None, capsys.readouterr().err.split("\r"))
    assert last == "[########--------] 2 s  best 200.00  bound 102.00  gap 49%"
    assert erased == " " * len(last)
