import time

import pytest

from paratransit.heuristics.lns import driver
from paratransit.heuristics.lns.annealing import Batch
from paratransit.heuristics.lns.driver import Driver, construct
from paratransit.plans.job import Job

pytestmark = pytest.mark.plain_python


@pytest.fixture
def clock(monkeypatch):
    """It stands still, as that of Windows does for 16 ms, until a test sets it."""
    now = [100.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    return now


def anneal(moves, batch):
    return batch.iterations


def test_a_clock_that_stands_still_divides_nothing_by_zero(clock):
    with Driver(Job(deadline=100.0), 0, print) as late:
        assert late.spent == 1 and late.total_iterations == 1
    with Driver(Job(deadline=110.0), 0, print) as early:
        assert early.threads[0].step(anneal, None, Batch(0), 1.0) == 20
        clock[0] = 104.0
        assert early.spent == pytest.approx(0.4)


def test_threads_do_exactly_their_iterations():
    def work(thread):
        while thread.has_time(1.0):
            thread.step(anneal, None, Batch(0), 1.0)

    job = Job(iterations=1234, threads=3)
    with Driver(job, 0, print) as search:
        search.each(work, search.threads)
    assert job.incumbent.details["iterations"] == 3 * 1234


def test_one_slow_batch_makes_the_next_a_single_iteration(clock):
    def slow(moves, batch):
        clock[0] += batch.iterations
        return batch.iterations

    with Driver(Job(deadline=1000.0), 0, print) as search:
        assert [search.threads[0].step(slow, None, Batch(0), 1.0) for _ in range(2)] == [20, 1]


def test_only_better_solutions_are_posted():
    posted = []
    with Driver(Job(), 5, posted.append) as search:
        for cost in (6, 4, 4, 3):
            search.offer(cost)
    assert (posted, search.best) == ([4, 3], 3)


def test_construction_stops_soon_after_the_deadline_and_returns_the_rest(clock):
    inserted = []

    def insert(requests):
        inserted.extend(requests)
        clock[0] += 0.25 * len(requests)

    rest = construct(Job(deadline=102.0), insert, range(100))
    assert [*inserted, *rest] == list(range(100))
    assert 102 + driver.OVERTIME < clock[0] <= 102.25 + driver.OVERTIME
