import json
import time
from types import SimpleNamespace

import pytest
from support.online import call, on_a_line, trip

import paratransit
from paratransit import Dispatcher, InputError
from paratransit.dispatch import replay, scheduler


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


def test_calls_past_the_time_limit_are_left_unanswered(monkeypatch, caplog):
    day = on_a_line(*(trip(str(k), 1, 2, 10 * k, 10 * k + 20) for k in range(6)))
    offer, now, delay = Dispatcher.offer, time.monotonic, [0]

    def slow_offer(*arguments, **columns):
        delay[0] += 400
        return offer(*arguments, **columns)

    monkeypatch.setattr(Dispatcher, "offer", slow_offer)
    monkeypatch.setattr(replay.time, "monotonic", lambda: now() + delay[0])
    monkeypatch.setattr(replay.runner, "GRACE_SECONDS", 1000)
    result = paratransit.replay(day, time_limit=1000, iterations=1, bound=False)
    assert len(result.calls) == 3 and "after 3 of 6 calls" in caplog.text
    assert ["time limit" in entry.reason for entry in result.plan.unserved] == [True] * 3


def test_a_clock_that_does_not_tick_does_no_harm(monkeypatch):
    monkeypatch.setattr(scheduler, "time", SimpleNamespace(perf_counter=lambda: 1.0))
    dispatcher = Dispatcher(on_a_line())
    dispatcher.offer("a", **call(10, 20, pickup_time=100))
    rate = dispatcher._scheduler._rate
    dispatcher.improve(iterations=3)
    assert dispatcher._scheduler._rate == rate
