"""The clock and the signals, with stand-in methods that need no compiling."""

import os
import signal
import sys
import threading
from types import SimpleNamespace

import pytest

from paratransit import Plan
from paratransit.plans.job import Job
from paratransit.running import runner
from paratransit.running.signals import TERMINATION_SIGNALS, interrupts_ignored


def method(run):
    return SimpleNamespace(prepare=lambda instance: None, run=lambda instance, job: run(job))


@pytest.mark.skipif(sys.platform == "win32", reason="os.kill cannot send these signals there")
@pytest.mark.parametrize("number", [signal.SIGINT, *TERMINATION_SIGNALS])
def test_a_signal_sent_twice_ends_the_run_and_keeps_the_plan(number):
    def search(job):
        job.incumbent.post_plan(Plan(()), 1.0)
        os.kill(os.getpid(), number)
        job.incumbent.stop.wait(60)
        os.kill(os.getpid(), number)

    job, before = Job(), signal.signal(number, signal.SIG_DFL)
    try:
        runner.run(None, job, None, method(search))
        assert signal.getsignal(number) is signal.SIG_DFL
    finally:
        signal.signal(number, before)
    assert job.incumbent.details["interrupted"] and job.incumbent.cost == 1.0


def test_a_method_that_ignores_the_clock_is_left_behind(monkeypatch):
    monkeypatch.setattr(runner, "GRACE_SECONDS", 0.05)
    released, ended = threading.Event(), threading.Event()

    def stuck(job):
        released.wait(60)
        ended.set()

    runner.run(None, Job(), 0.0, method(stuck))
    assert not ended.is_set()
    released.set()


def test_an_error_in_the_bound_stops_the_search_and_is_raised():
    def search(job):
        job.incumbent.post_plan(Plan(()), 1.0)
        assert job.incumbent.stop.wait(60)

    with pytest.raises(ZeroDivisionError):
        runner.run(None, Job(threads=2), 600.0, method(search), method(lambda job: 1 / 0))


def test_a_long_check_outlasts_two_signals_and_not_three():
    before, outlasted = signal.signal(signal.SIGINT, signal.default_int_handler), 0
    try:
        with pytest.raises(KeyboardInterrupt), interrupts_ignored():
            for _ in range(5):
                signal.raise_signal(signal.SIGINT)
                outlasted += 1
    finally:
        signal.signal(signal.SIGINT, before)
    assert outlasted == 2
