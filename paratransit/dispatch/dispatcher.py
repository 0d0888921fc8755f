"""The dispatcher that a booking system embeds. The solvers are imported when one is made."""

import math
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from numbers import Real
from pathlib import Path

from paratransit.dispatch.answer import Answer
from paratransit.instances.clock import clock
from paratransit.instances.errors import InputError, suggest
from paratransit.instances.formats.files import write_text
from paratransit.instances.formats.readers.places import place_columns
from paratransit.instances.formats.readers.requests import read_request
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.routing import Instance
from paratransit.plans.checker.online.check import check
from paratransit.plans.plan import Plan
from paratransit.plans.result import SolverError
from paratransit.problems.online import PROBLEM
from paratransit.problems.selection import require_method
from paratransit.running.arguments import Changes, Source, configured, whole

METHODS = ("lns", "insertion", "granular-tabu")
COLUMNS = (
    *place_columns("pickup_", "dropoff_"),
    *("pickup_earliest", "pickup_latest", "dropoff_earliest", "dropoff_latest"),
    *("pickup_time", "appointment_time", "seats", "wheelchairs", "service", "max_ride"),
    "booked_at",
)


class Dispatcher:
    """Answers calls one by one, and keeps every promise that it has made.

    Any thread may call any method. One that raises `InputError` leaves everything as it was.
    Times are minutes after midnight.

    Args:
        instance: An `online` instance, or anything that `read` takes. It gives the fleet, the map
            and the rules. Its requests are not offered.
        method: "lns" (which "auto" means), "granular-tabu" or "insertion".
        seed: For the search's random choices.
        settings: Overrides of the instance's settings, as in `{"online.tries": 0}`.

    Raises:
        InputError: The instance cannot be read or is not `online`, the method is unknown or
            cannot honour one of the instance's rules, or the seed is not a whole number.
    """

    def __init__(
        self, instance: Source, method: str = "auto", *, seed: int = 0, settings: Changes = None
    ) -> None:
        name = METHODS[0] if method == "auto" else method
        if name not in METHODS:
            raise InputError(f"{method!r} cannot answer calls. {suggest(str(method), METHODS)}")
        self._method = next(m for m in PROBLEM.methods if m.name == name)
        instance, seed = online_instance(instance, settings), whole("seed", seed, 0)
        require_method(PROBLEM, self._method, instance)
        from paratransit.dispatch.scheduler import Scheduler, warm_up

        policy = self._method.load().POLICY
        warm_up(instance, policy)
        self._scheduler = Scheduler(instance, policy, seed)
        self._waiting, self._search_lock = threading.Lock(), threading.Lock()

    @property
    def clock(self) -> float:
        """Minutes after midnight. It starts at 0."""
        return self._scheduler.state.clock

    def offer(self, id: str | int, **columns: object) -> Answer:
        """Accept or refuse a request.

        Args:
            id: A name that has not been offered before.
            **columns: Its places, times, `seats`, `wheelchairs`, `service` and `max_ride`, as in
                requests.csv. With `booked_at`, the clock first advances to that time.

        Returns:
            The answer, with the promised windows or the reason for a refusal.

        Raises:
            InputError: The id is taken, a column is unknown or unreadable, a place is off the
                map, `booked_at` is past, the method cannot honour a rule that the request uses,
                or too many stops are ahead.
        """
        id, state = _as_id(id), self._scheduler.state
        row = Row.of(f"Request {id!r}", columns)
        for name in (name for name in columns if name not in COLUMNS):
            raise row.fault(name, f"there is no such column. {suggest(name, COLUMNS)}")
        with self._changing():
            if id in state.numbers:
                raise InputError(f"The request {id!r} has been offered before. Give a new id.")
            request = read_request(id, row, state.locator, state.base.settings.rules)
            spaces = dict(zip(("seats", "wheelchairs"), request.load, strict=True))
            load = tuple(spaces.pop(space, 0) for space in state.base.spaces)
            for name in (name for name, count in spaces.items() if count):
                raise row.fault(name, f"this fleet has only {', '.join(state.base.spaces)}.")
            request = replace(request, load=load, notes=())
            require_method(PROBLEM, self._method, replace(state.base, requests=(request,)))
            if request.booked_at is not None:
                self._advance(request.booked_at)
            return self._scheduler.answer(replace(request, booked_at=state.clock))

    def cancel(self, id: str | int) -> None:
        """Cancel an accepted request, at any time before its pickup.

        Args:
            id: As it was offered. It stays taken.

        Raises:
            InputError: The request is unknown, refused, cancelled already or picked up.
        """
        with self._changing():
            self._scheduler.cancel(_as_id(id))

    def advance(self, to: float | str) -> None:
        """Move the clock on. Vehicles are taken to drive as planned.

        Args:
            to: Minutes after midnight, or "HH:MM".

        Raises:
            InputError: `to` is not a time, or is before the clock.
        """
        row = Row.of("advance", {"to": to})
        row.required("to")
        with self._changing():
            self._advance(row.time("to", 0.0))

    def improve(self, seconds: float | None = None, *, iterations: int | None = None) -> None:
        """Search for a better plan until a limit is reached, or another thread has a change.

        Args:
            seconds: The time limit. Without it, the same calls and seed give the same plan.
            iterations: The most iterations. With neither limit, the setting `online.iterations`.

        Raises:
            InputError: A limit is negative, or not a number.
        """
        if seconds is not None:
            if not (isinstance(seconds, Real) and seconds >= 0):
                raise InputError(f"seconds cannot be {seconds!r}. Give 0 or more.")
            seconds = float(seconds)
        if iterations is not None:
            iterations = whole("iterations", iterations, 0)
        elif seconds is None:
            iterations = self._scheduler.state.base.settings.online.iterations
            iterations = self._scheduler.policy.iterations if iterations is None else iterations
        with self._exclusive():
            limit = math.inf if seconds is None else seconds
            busy = self._scheduler.improve(limit, iterations, self._waiting.locked)
        if seconds and not busy:  # so that a loop around this does not hog the interpreter
            time.sleep(min(seconds, 0.002))

    def plan(self) -> Plan:
        """What has been driven, and what will be if nobody else calls.

        Returns:
            A plan that the checker has passed. Refused requests are in its `unserved`.

        Raises:
            SolverError: The checker failed the plan, which is a fault in the method.
        """
        with self._scheduler.state_lock:
            instance, plan = self._scheduler.state.plan()
        if not (verdict := check(instance, plan)).feasible:
            fault = verdict.violations[0].message
            raise SolverError(f"The checker failed the plan of {self._method.name}: {fault}.")
        return plan

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the state as JSON, without the fleet and the map.

        Args:
            path: The file. It is replaced atomically.

        Raises:
            InputError: The file cannot be written.
        """
        from paratransit.dispatch.saved import state_to_json

        with (scheduler := self._scheduler).state_lock:
            text = state_to_json(
                scheduler.state, self._method.name, scheduler.seed, scheduler.searches
            )
        write_text(Path(path), text)

    @classmethod
    def restore(
        cls, instance: Source, path: str | os.PathLike[str], *, settings: Changes = None
    ) -> "Dispatcher":
        """Load a saved state.

        Args:
            instance: The one that the state was saved with, or anything that `read` takes.
            path: A file that `save` wrote, in this release or an earlier one.
            settings: Overrides of the instance's settings.

        Returns:
            A dispatcher that gives the answers that the saved one would.

        Raises:
            InputError: The file cannot be read, is not a state or is of a later format, or its
                plan does not fit this fleet, map and rules.
        """
        from paratransit.dispatch.saved import load_state, read_saved

        saved = read_saved(Path(path))
        dispatcher = cls(instance, saved.method, seed=saved.seed, settings=settings)
        load_state(dispatcher._scheduler.state, saved, Path(path))
        dispatcher._scheduler.searches = saved.searches
        return dispatcher

    def _advance(self, to: float) -> None:
        if to < self.clock:
            raise InputError(
                f"The clock cannot run backwards, from {clock(self.clock)} ({self.clock:g}) to "
                f"{clock(to)} ({to:g}). Past midnight, go on counting: 24:20."
            )
        self._scheduler.state.advance(to)

    @contextmanager
    def _exclusive(self) -> Iterator[None]:
        """Take the search lock. A thread that waits holds `_waiting`, which ends `improve`."""
        with self._waiting:
            self._search_lock.acquire()
        try:
            yield
        finally:
            self._search_lock.release()

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._exclusive(), self._scheduler.state_lock:
            yield


def online_instance(source: Source, settings: Changes) -> Instance:
    """The configured instance, which must be of the problem `online`."""
    instance = configured(source, settings)
    if instance.problem != PROBLEM.name:
        raise InputError(
            f"Calls are answered only for the problem online, and this is {instance.problem}. "
            'Write problem = "online" in settings.toml, or give the setting problem=online.'
        )
    return instance


def _as_id(id: object) -> str:
    if isinstance(id, bool) or not (isinstance(id, str) or hasattr(id, "__index__")):
        raise InputError(f"A request's id cannot be {id!r}. Give text or a whole number.")
    if not (text := str(id).strip()):
        raise InputError("A request's id cannot be blank. Give text or a whole number.")
    if text.encode(errors="ignore").decode() != text:  # no state could be saved from then on
        raise InputError(f"A request's id cannot be {id!r}. Give text that UTF-8 can hold.")
    return text
