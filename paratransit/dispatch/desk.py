"""The dispatcher's work on its ledger: answer a call, cancel one, improve the plan."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from paratransit.dispatch.answer import Answer
from paratransit.dispatch.ledger import Duty, Ledger
from paratransit.dispatch.standing import Standing
from paratransit.heuristics.lns.worker import Snapshot
from paratransit.heuristics.online.nearest import with_neighbours
from paratransit.heuristics.online.policy import Policy
from paratransit.instances.arrays.stops import vehicle_kinds
from paratransit.instances.clock import clock
from paratransit.instances.errors import InputError
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.metrics import Plane
from paratransit.plans.reasons.online import refusal


class Desk:
    """One thread at a time works here. `writing` is held while the ledger changes."""

    def __init__(self, instance: Instance, policy: Policy, seed: int) -> None:
        self.ledger, self.policy, self.seed = Ledger(instance), policy, seed
        self.searches = 0
        """With `seed`, it seeds the next search."""
        self.writing = threading.RLock()
        self._kinds = tuple(kind[0] for kind in vehicle_kinds(self.ledger.bare))
        self._rate = 10.0 * policy.iterations
        """Iterations a second, as last measured."""

    def answer(self, request: Request) -> Answer:
        """The request was booked just now, and has the atlas's places."""
        ledger, searches = self.ledger, self.searches
        call = ledger.enter(request)
        try:
            ledger.hold(2 * call, 2 * call + 1)
            standing = self._standing(call)
            routes = self._fitted(standing, call)
        except BaseException:
            ledger.strike_last()
            self.searches = searches
            raise
        if routes is None or not standing.take(routes.routes):
            ledger.release(2 * call, 2 * call + 1)
            alone = replace(ledger.bare, requests=(request,), vehicles=self._kinds)
            ledger.refused[call] = reason = refusal(alone, request)
            return Answer(request.id, False, reason=reason)
        duty, n, r = self._duty_of(call), len(standing.calls), standing.index[call]
        assert duty is not None
        times = [duty.times[duty.ahead.index(stop)] for stop in (2 * call, 2 * call + 1)]
        ends = standing.worker.data.stops[[r, n + r]]
        pickup, dropoff = ((float(end["opens"]), float(end["closes"])) for end in ends)
        return Answer(request.id, True, times[0], times[1], pickup, dropoff)

    def cancel(self, id: str) -> None:
        ledger = self.ledger
        if (call := ledger.numbers.get(id)) is None:
            raise InputError(f"There is no request {id!r}. Give the id of one that was accepted.")
        if call in ledger.refused or call in ledger.cancelled:
            was = "refused" if call in ledger.refused else "cancelled"
            raise InputError(f"The request {id!r} was {was}, so there is nothing to cancel.")
        for driven in (driven for duty in ledger.duties for driven in duty.driven):
            if driven.stop == 2 * call and driven.time <= ledger.clock:
                boarded = clock(driven.time)
                raise InputError(f"It is too late to cancel {id!r}: its pickup was at {boarded}.")
        standing = self._standing()
        ledger.cancelled.add(call)
        # Its stops stay if the others depend on them, as where a matrix makes them a shortcut.
        if call in standing.index and standing.take(standing.without(call)):
            ledger.release(*([2 * call + 1] if call in ledger.aboard else [2 * call, 2 * call + 1]))

    def improve(self, seconds: float, iterations: int | None, over: Callable[[], bool]) -> bool:
        """In rounds, each of which ends in the ledger. False if there is nothing to improve."""
        policy, deadline = self.policy, time.monotonic() + seconds
        while policy.improve and any(duty.ahead for duty in self.ledger.duties):
            began, best = time.monotonic(), None
            if iterations == 0 or began >= deadline or over():
                return True
            size = policy.iterations if iterations is None else iterations
            size = int(min(size, self._rate * (deadline - began) + 1))
            standing = self._standing()
            if not standing.calls:
                break
            standing.worker.data = with_neighbours(standing.worker.data)
            for found in policy.improve(standing.worker, size):
                best = found or best
                if over() or time.monotonic() >= deadline:
                    break
            else:
                self._rate = size / max(time.monotonic() - began, 1e-6)
            if time.monotonic() >= deadline:
                self._rate *= 0.9
            if best is not None and not best.unserved:
                with self.writing:
                    standing.take(best.routes)
            if iterations is not None:
                iterations -= size
        return False

    def _standing(self, *waiting: int) -> Standing:
        standing = Standing(self.ledger, self.policy, (self.seed, self.searches), waiting)
        self.searches += 1
        return standing

    def _fitted(self, standing: Standing, call: int) -> Snapshot | None:
        worker, tries = standing.worker, self.ledger.bare.settings.online.tries
        if not standing.duties:
            return None
        worker.insert([standing.index[call]])
        if worker.state["unserved"] and self.policy.make_room and tries:
            worker.data = with_neighbours(worker.data)
            self.policy.make_room(worker, tries)
        return None if worker.state["unserved"] else worker.current()

    def _duty_of(self, call: int) -> Duty | None:
        return next((duty for duty in self.ledger.duties if 2 * call + 1 in duty.ahead), None)


def warm_up(instance: Instance, policy: Policy) -> None:
    """Compile or load every kernel, on a day of one call, so that no caller waits for that."""
    space = (1,) * len(instance.spaces)
    van, trip = Vehicle("van#1", 0, (space,)), Plane(((0.0, 0.0), (1.0, 0.0)))
    desk = Desk(replace(instance, requests=(), vehicles=(van,), travel=trip), policy, 0)
    here, there = (desk.ledger.atlas.place(point) for point in trip.points)
    desk.answer(Request("1", End(here, 1.0), End(there), space, math.inf, 0.0))
    desk.improve(math.inf, 2, lambda: False)
