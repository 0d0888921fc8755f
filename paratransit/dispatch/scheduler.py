"""The operations on a dispatcher's state: insert a request, cancel one, improve the plan."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from paratransit.dispatch.answer import Answer
from paratransit.dispatch.state import State
from paratransit.dispatch.subproblem import Subproblem
from paratransit.heuristics.lns.worker import Snapshot
from paratransit.heuristics.online.nearest import with_neighbours
from paratransit.heuristics.online.policy import Policy
from paratransit.instances.clock import clock
from paratransit.instances.errors import InputError
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.metrics import Plane
from paratransit.plans.reasons.online import refusal


class Scheduler:
    """For one thread at a time. Others may read the state while they hold `state_lock`."""

    def __init__(self, instance: Instance, policy: Policy, seed: int) -> None:
        self.state, self.policy, self.seed = State(instance), policy, seed
        self.searches = 0
        """How many there have been. With `seed`, it seeds the next one."""
        self.state_lock = threading.RLock()
        self._rate = 10.0 * policy.iterations
        """Iterations a second, as last measured."""

    def answer(self, request: Request) -> Answer:
        """Accept or refuse a request that is booked now. Its places are the locator's."""
        state, searches = self.state, self.searches
        call = state.add_call(request)
        try:
            state.allocate_slots(2 * call, 2 * call + 1)
            subproblem = self._subproblem(call)
            routes = self._insert(subproblem, call)
        except BaseException:
            state.remove_last_call()
            self.searches = searches
            raise
        if routes is None or not subproblem.commit(routes.routes):
            state.release_slots(2 * call, 2 * call + 1)
            used = {duty.vehicle.name for duty in state.duties if duty.driven or duty.ahead}
            state.refused[call] = reason = refusal(state.base, request, used)
            return Answer(request.id, False, reason=reason)
        n, r = len(subproblem.calls), subproblem.index[call]
        duty = next(duty for duty in state.duties if 2 * call + 1 in duty.ahead)
        times = [duty.times[duty.ahead.index(stop)] for stop in (2 * call, 2 * call + 1)]
        ends = subproblem.worker.data.stops[[r, n + r]]
        pickup, dropoff = ((float(end["opens"]), float(end["closes"])) for end in ends)
        return Answer(request.id, True, times[0], times[1], pickup, dropoff)

    def cancel(self, id: str) -> None:
        state = self.state
        if (call := state.numbers.get(id)) is None:
            raise InputError(f"There is no request {id!r}. Give the id of one that was accepted.")
        if call in state.refused or call in state.cancelled:
            was = "refused" if call in state.refused else "cancelled"
            raise InputError(f"The request {id!r} was {was}, so there is nothing to cancel.")
        for driven in (driven for duty in state.duties for driven in duty.driven):
            if driven.stop == 2 * call and driven.time <= state.clock:
                boarded = clock(driven.time)
                raise InputError(f"It is too late to cancel {id!r}: its pickup was at {boarded}.")
        subproblem = self._subproblem()
        state.cancelled.add(call)
        # Its stops stay if the others depend on them, as where a matrix makes them a shortcut.
        if call in subproblem.index and subproblem.commit(subproblem.without(call)):
            state.release_slots(2 * call + 1)
            if call not in state.aboard:  # or the vehicle is on its way to the pickup
                state.release_slots(2 * call)

    def improve(self, seconds: float, iterations: int | None, over: Callable[[], bool]) -> bool:
        """Search in rounds, committing each one's best plan. False if no stop is ahead."""
        policy, deadline = self.policy, time.perf_counter() + seconds
        while policy.improve and any(duty.ahead for duty in self.state.duties):
            began, best = time.perf_counter(), None
            if iterations == 0 or began >= deadline or over():
                return True
            size = policy.iterations if iterations is None else iterations
            size = int(min(size, self._rate * (deadline - began) + 1))
            subproblem = self._subproblem()
            if not subproblem.calls:
                break
            subproblem.worker.data = with_neighbours(subproblem.worker.data)
            for found in policy.improve(subproblem.worker, size):
                best = found or best
                if over() or time.perf_counter() >= deadline:
                    break
            else:
                if (elapsed := time.perf_counter() - began) > 0:  # a coarse clock may not tick
                    self._rate = size / elapsed
            if time.perf_counter() >= deadline:
                self._rate *= 0.9
            if best is not None and not best.unserved:
                with self.state_lock:
                    subproblem.commit(best.routes)
            if iterations is not None:
                iterations -= size
        return False

    def _subproblem(self, *waiting: int) -> Subproblem:
        subproblem = Subproblem(self.state, self.policy, (self.seed, self.searches), waiting)
        self.searches += 1
        return subproblem

    def _insert(self, subproblem: Subproblem, call: int) -> Snapshot | None:
        worker, tries = subproblem.worker, self.state.base.settings.online.tries
        if not subproblem.duties:
            return None
        worker.insert([subproblem.index[call]])
        if worker.state["unserved"] and self.policy.make_room and tries:
            worker.data = with_neighbours(worker.data)
            self.policy.make_room(worker, tries)
        return None if worker.state["unserved"] else worker.current()


def warm_up(instance: Instance, policy: Policy) -> None:
    """Compile or load every kernel, on a day of one call, so that no caller waits for that."""
    space = (1,) * len(instance.spaces)
    van, trip = Vehicle("van#1", 0, (space,)), Plane(((0.0, 0.0), (1.0, 0.0)))
    scheduler = Scheduler(replace(instance, requests=(), vehicles=(van,), travel=trip), policy, 0)
    here, there = (scheduler.state.locator.place(point) for point in trip.points)
    scheduler.answer(Request("1", End(here, 1.0), End(there), space, math.inf, 0.0))
    scheduler.improve(math.inf, 2, lambda: False)
