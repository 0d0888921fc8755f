import json
import random
import re
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.online import ONLINE, SPACES, busy_day, call, on_a_line, with_requests

import paratransit
from paratransit import Dispatcher, InputError, Instance
from paratransit.dispatch.dispatcher import METHODS
from paratransit.instances.routing import Vehicle
from paratransit.instances.settings import Rules
from paratransit.instances.travel.locator import cells_of
from paratransit.instances.travel.metrics import Matrix
from paratransit.validation.routing import random_instance, with_rush_hour


@pytest.fixture(scope="module")
def streets(tmp_path_factory):
    """A grid whose classes of road slow down differently in the morning."""
    folder = tmp_path_factory.mktemp("streets")
    paratransit.generate("multidepot", folder, settings={"requests": 12, "vehicles": 1})
    day = paratransit.read(folder)
    return replace(day, settings=ONLINE)


def small_map(seed):
    """Layouts, shifts and limits on duration, on a plane or on a matrix with shortcuts."""
    day = random_instance(seed, 8, 3, metric=seed % 2 == 0, slack=2.0)
    rules = Rules(service=seed % 3, ride_constant=8, ride_factor=1.5)
    day = replace(day, settings=type(ONLINE)(problem="online", rules=rules))
    return with_rush_hour(day) if seed % 4 > 1 else day


def steps(day, seed, start=0.0, count=45):
    """Calls, cancellations, improvements and steps of the clock, as functions of a dispatcher."""
    rng, cells, now = random.Random(seed), cells_of(day.travel), start
    yield lambda d: d.advance(start)
    for k in range(count):
        now += rng.choice([0, 0, 2, 7, 12])
        columns = {"booked_at": now, "wheelchairs": int(rng.random() < 0.2)}
        for end in ("pickup_", "dropoff_"):
            columns |= {end + axis: value for axis, value in rng.choice(cells).items()}
        named = rng.choice(["pickup_time", "appointment_time"])
        columns[named] = now + rng.uniform(0, 50) + 25 * (named == "appointment_time")
        yield lambda d, k=k, columns=columns: d.offer(k, **columns)
        other = k - rng.randrange(4)
        yield rng.choice([lambda d: d.improve(iterations=10), lambda d, id=other: cancel(d, id)])
    yield lambda d: d.advance(now + 600)


def cancel(dispatcher, id):
    try:
        dispatcher.cancel(id)
    except InputError:
        return None
    return str(id)


def set_off(plan, clock):
    return {
        route.vehicle: [
            (s.request, s.kind, s.time, s.left_at) for s in route.stops if s.left_at < clock
        ]
        for route in plan.routes
    }


def keep_promises(day, method, seed, tmp_path, **more):
    """A twin, which is saved and restored now and then, must do just the same."""
    dispatcher, twin = (Dispatcher(day, method, seed=seed) for _ in range(2))
    promised, driven = {}, {}
    for number, step in enumerate(steps(day, seed, **more)):
        said = step(dispatcher)
        assert said == step(twin)
        if isinstance(said, str):
            del promised[said]
        elif said and said.accepted:
            promised[said.request] = {"pickup": said.pickup_window, "dropoff": said.dropoff_window}
        plan = dispatcher.plan()
        stops = [stop for route in plan.routes for stop in route.stops if not stop.cancelled]
        assert len(stops) == 2 * len(promised)
        for stop in stops:
            opens, closes = promised[stop.request][stop.kind]
            assert opens - 1e-6 <= stop.time <= closes + 1e-6
        before, driven = driven, set_off(plan, dispatcher.clock)
        assert all(driven.get(name, [])[: len(past)] == past for name, past in before.items())
        if number % 25 == 24:
            twin.save(tmp_path / "state.json")
            twin = Dispatcher.restore(day, tmp_path / "state.json")
    assert twin.plan() == plan and len(promised) > 3


@pytest.mark.parametrize("seed", range(12))
def test_random_days_keep_every_promise(seed, tmp_path):
    keep_promises(small_map(seed), METHODS[seed % 3], seed, tmp_path)


@pytest.mark.parametrize("by_class", [False, True])
def test_promises_on_roads(streets, by_class, tmp_path):
    day = streets if by_class else with_rush_hour(replace(streets, travel=streets.travel.free))
    keep_promises(day, "lns", 1, tmp_path, start=370.0, count=25)


@pytest.mark.parametrize("method", METHODS)
def test_later_calls_change_no_earlier_answer(method, tmp_path):
    day = busy_day(tmp_path)
    early, late = day.requests[:14], day.requests[14:]
    moved = [replace(r, pickup=replace(r.pickup, place=0), load=(3, 0)) for r in late]
    days = day, with_requests(day, early), with_requests(day, [*early, *moved])
    results = [paratransit.replay(d, method, iterations=30, bound=False) for d in days]
    answers = [[c.accepted for c in result.calls[:14]] for result in results]
    driven = [set_off(result.plan, late[0].booked_at) for result in results]
    assert answers[0] == answers[1] == answers[2] and False in answers[0]
    assert driven[0] == driven[1] == driven[2] and any(driven[0].values())


def test_lns_rearranges_before_it_refuses():
    def second_answer(method, **settings):
        fleet = Vehicle("big#1", 0, ((2, 1),)), Vehicle("small#1", 50, ((2, 0),))
        dispatcher = Dispatcher(replace(on_a_line(), vehicles=fleet), method, settings=settings)
        dispatcher.offer("a", **call(5, 25, pickup_earliest=20, pickup_latest=50, max_ride=20))
        return dispatcher.offer(
            "b", **call(1, 0, pickup_earliest=25, pickup_latest=45, wheelchairs=1, service=25)
        )

    assert second_answer("lns").accepted
    assert not second_answer("lns", **{"online.tries": 0}).accepted
    assert not second_answer("insertion").accepted


def test_a_vehicle_reaches_the_stop_that_it_set_off_for():
    dispatcher = Dispatcher(on_a_line())
    assert dispatcher.offer("a", **call(20, 60, pickup_earliest=30)).pickup_time == 30
    dispatcher.advance(15)
    dispatcher.cancel("a")
    assert dispatcher.offer("b", **call(10, 0)).pickup_time == 40
    first, *others = dispatcher.plan().routes[0].stops
    assert (first.request, first.cancelled, first.left_at, len(others)) == ("a", True, 10, 2)
    dispatcher.advance(41)
    with pytest.raises(InputError, match="too late"):
        dispatcher.cancel("b")


def test_a_cancelled_trip_stays_if_it_is_the_only_way_in_time():
    table = np.full((4, 4), 50.0) - 49 * np.eye(4, k=1) - 50 * np.eye(4)
    van = Vehicle("van#1", 0, ((2, 0),))
    dispatcher = Dispatcher(Instance((), (van,), Matrix(tuple("0123"), table), SPACES, ONLINE))
    dispatcher.offer("a", pickup_node=1, dropoff_node=2)
    assert dispatcher.offer("b", pickup_node=3, dropoff_node=0, pickup_latest=5).accepted
    dispatcher.cancel("a")
    assert [stop.cancelled for stop in dispatcher.plan().routes[0].stops] == [
        True,
        True,
        False,
        False,
    ]


def test_a_vehicle_waits_at_its_last_stop_until_it_must_go_home():
    dispatcher = Dispatcher(on_a_line(latest=200.0))
    dispatcher.offer("a", **call(10, 50))
    assert dispatcher.offer("b", **call(50, 40, booked_at=140)).pickup_time == 140
    refused = dispatcher.offer("c", **call(40, 30, booked_at=161))
    assert not refused.accepted and refused.reason
    assert dispatcher.plan().routes[0].end == 200


def test_mistakes_are_named_and_change_nothing(streets, tmp_path):
    dispatcher, good = Dispatcher(streets), {"pickup_node": 5, "dropoff_node": 9}
    dispatcher.offer("a", **good, pickup_time="08:00", booked_at="07:00")
    dispatcher.offer("no", **good, seats=99)
    dispatcher.save(tmp_path / "before.json")
    mistakes = {
        "offered before": lambda: dispatcher.offer("a", **good, booked_at="07:30"),
        "no request 'b'": lambda: dispatcher.cancel("b"),
        "was refused": lambda: dispatcher.cancel("no"),
        "off the map": lambda: dispatcher.offer("b", pickup_x=90, pickup_y=0, dropoff_node=9),
        "not a node": lambda: dispatcher.offer("b", pickup_node=5, dropoff_node="x", booked_at=450),
        "run backwards": lambda: dispatcher.advance("06:59"),
        "backwards, from 07:00": lambda: dispatcher.offer("b", **good, booked_at=400),
        "Did you mean pickup_time": lambda: dispatcher.offer("b", **good, pickuptime=500),
        "not a time": lambda: dispatcher.advance(float("nan")),
        "id cannot be": lambda: dispatcher.offer(None, **good),
        "UTF-8": lambda: dispatcher.offer("\ud800", **good),
        "seconds cannot be": lambda: dispatcher.improve(-1),
    }
    for message, mistake in mistakes.items():
        with pytest.raises(InputError, match=message):
            mistake()
    dispatcher.save(tmp_path / "after.json")
    assert (tmp_path / "after.json").read_text() == (tmp_path / "before.json").read_text()


def test_a_call_interrupts_improvement():
    dispatcher = Dispatcher(on_a_line(vans=2))
    dispatcher.offer("a", **call(10, 20, pickup_time=100))
    improver = threading.Thread(target=dispatcher.improve, args=(3600,), daemon=True)
    improver.start()
    while not dispatcher._search_lock.locked():
        improver.join(0.001)
    assert dispatcher.plan().routes and improver.is_alive()
    assert dispatcher.offer("b", **call(20, 30, pickup_time=200)).accepted
    improver.join(60)
    assert not improver.is_alive()


def test_format_1_opens(tmp_path):
    """The state on the dispatcher's page is one that every later release must open."""
    page = (Path(__file__).resolve().parents[2] / "docs" / "dispatcher.md").read_text("utf-8")
    (text,) = re.findall(r"```json\n(.*?)```", page, re.DOTALL)
    (path := tmp_path / "state.json").write_text(text)
    dispatcher = Dispatcher.restore(on_a_line(), path)
    assert [stop.time for stop in dispatcher.plan().routes[0].stops] == [480, 490]
    dispatcher.save(path)
    assert json.loads(path.read_text()) == json.loads(text)
    for old, new, message in [
        ('"format": 1', '"format": 2', "Upgrade"),
        ("van#1", "bus#1", "does not fit"),
        ("490.0}", "485.0}", "does not fit"),
        ('"clock"', '"time"', "not a dispatcher's state"),
    ]:
        path.write_text(text.replace(old, new))
        with pytest.raises(InputError, match=message):
            Dispatcher.restore(on_a_line(), path)


def test_a_state_is_not_restored_under_looser_ride_limits(tmp_path):
    dispatcher = Dispatcher(on_a_line(), settings={"rules.ride_constant": 5})
    assert dispatcher.offer("a", **call(10, 20, pickup_time=100)).accepted
    dispatcher.save(path := tmp_path / "state.json")
    with pytest.raises(InputError, match="another ride_constant"):
        Dispatcher.restore(on_a_line(), path, settings={"rules.ride_constant": 60})


def test_the_example_on_the_page_runs(tmp_path, monkeypatch):
    page = (Path(__file__).resolve().parents[2] / "docs" / "dispatcher.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], names := {})
    assert names["answer"].accepted and names["plan"].routes
