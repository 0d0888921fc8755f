import json
from types import SimpleNamespace

import pytest
from support.online import call, on_a_line, trip

import paratransit
from paratransit import Dispatcher, InputError
from paratransit.cli.summary import describe_result
from paratransit.dispatch import replay, scheduler
from paratransit.plans.reasons import CROWDED_OUT
from paratransit.reports.headlines import headlines
from paratransit.reports.instance_view import instance_view
from paratransit.reports.view import plan_view


def test_replay_reports_each_call():
    day = on_a_line(trip("late", 10, 20, 30, 50, booked_at=45.0), trip("a", 10, 20, 130, 150))
    result = paratransit.replay(day, iterations=10)
    assert [(c.request, c.booked_at, c.accepted) for c in result.calls] == [
        ("a", None, True),
        ("late", 45, False),
    ]
    assert (result.status, result.objective, result.bound, result.gap) == ("partial", 1, 0, 1)
    assert paratransit.check(day, json.loads(result.to_json())).feasible
    assert [stop.left_at for stop in result.plan.routes[0].stops] == [120, 130]
    with pytest.raises(InputError, match="cannot answer calls"):
        paratransit.replay(day, "mip")


def slow_replay(monkeypatch, calls, seconds_a_call, **arguments):
    """On a clock that only answers move."""
    day = on_a_line(*(trip(str(k), 1, 2, 10 * k, 10 * k + 20) for k in range(calls)))
    offer, now = Dispatcher.offer, [0.0]

    def slow_offer(*arguments, **columns):
        now[0] += seconds_a_call
        return offer(*arguments, **columns)

    monkeypatch.setattr(Dispatcher, "offer", slow_offer)
    clock = SimpleNamespace(monotonic=lambda: now[0], perf_counter=lambda: now[0])
    monkeypatch.setattr(replay, "time", clock)
    return day, paratransit.replay(day, iterations=1, **arguments)


def test_every_call_is_answered_where_that_fits_the_overrun(monkeypatch):
    _, result = slow_replay(monkeypatch, 36, 0.1, time_limit=0, bound=False)
    assert len(result.calls) == 36 and "unanswered_calls" not in result.details


def test_unanswered_calls_are_told_from_refusals(monkeypatch, caplog):
    day, result = slow_replay(monkeypatch, 20, 1.0, time_limit=1)
    assert len(result.calls) == 3 and "after 3 of 20 calls" in caplog.text
    assert (result.details["unanswered_calls"], result.bound) == (17, None)
    assert ["never answered" in entry.reason for entry in result.plan.unserved] == [True] * 17
    assert "17, counting 17 calls that the replay never answered" in describe_result(result)
    served, _, cost, _ = headlines(plan_view(instance_view(day), result))
    assert served.figure == "0 refused, 17 not answered" and "17 calls" in cost.sentences[-1]


@pytest.mark.parametrize("interrupted", [False, True])
def test_a_refusal_keeps_its_reason_when_the_bound_is_stopped(monkeypatch, interrupted):
    day = on_a_line(trip("a", 10, 20, 100, 101), trip("b", 30, 40, 100, 101))
    run = replay.runner.run

    def stopped(data, job, seconds, method):
        if seconds is None:
            return run(data, job, seconds, method)
        job.incumbent.timed_out = not interrupted
        job.incumbent.details |= {"interrupted": True} if interrupted else {}
        return 0.0

    monkeypatch.setattr(replay.runner, "run", stopped)
    result = paratransit.replay(day, iterations=1)
    assert [entry.reason for entry in result.plan.unserved] == [CROWDED_OUT]
    assert ("interrupted" in result.details) == interrupted


def test_a_clock_that_does_not_tick_does_no_harm(monkeypatch):
    monkeypatch.setattr(scheduler, "time", SimpleNamespace(perf_counter=lambda: 1.0))
    dispatcher = Dispatcher(on_a_line())
    dispatcher.offer("a", **call(10, 20, pickup_time=100))
    rate = dispatcher._scheduler._rate
    dispatcher.improve(iterations=3)
    assert dispatcher._scheduler._rate == rate
