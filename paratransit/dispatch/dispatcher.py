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
from typing import Any, cast

from paratransit.dispatch.answer import Answer
from paratransit.instances.clock import clock
from paratransit.instances.errors import InputError, suggest
from paratransit.instances.formats.files import write_text
from paratransit.instances.formats.readers.places import place_columns
from paratransit.instances.formats.readers.requests import read_request
from paratransit.instances.formats.tables.row import Row
from paratransit.instances.routing import Instance, Request
from paratransit.plans.checker.online.check import check
from paratransit.plans.plan import Plan
from paratransit.plans.result import SolverError
from paratransit.problems.online import PROBLEM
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

    The instance gives the fleet, the map and the rules. Its requests are not read. Any thread may
    call any method. A method that raises `InputError` leaves everything as it was.
    """

    def __init__(
        self, instance: Source, method: str = "auto", *, seed: int = 0, settings: Changes = None
    ) -> None:
        self._method = METHODS[0] if method == "auto" else method
        if self._method not in METHODS:
            raise InputError(f"{method!r} cannot answer calls. {suggest(str(method), METHODS)}")
        instance, seed = online(instance, settings), whole("seed", seed, 0)
        from paratransit.dispatch.desk import Desk, warm_up

        policy = next(m for m in PROBLEM.methods if m.name == self._method).load().POLICY
        warm_up(instance, policy)
        self._desk = Desk(instance, policy, seed)
        self._queue, self._turn = threading.Lock(), threading.Lock()

    @property
    def clock(self) -> float:
        """Minutes after midnight. It starts at 0."""
        return self._desk.ledger.clock

    def offer(self, id: str | int, **columns: object) -> Answer:
        """Accept or refuse a request, given by the columns of requests.csv.

        With `booked_at`, the clock first advances to that time.
        """
        id, ledger = _as_id(id), self._desk.ledger
        row = Row.of(f"Request {id!r}", columns)
        for name in (name for name in columns if name not in COLUMNS):
            raise row.fault(name, f"there is no such column. {suggest(name, COLUMNS)}")
        with self._changing():
            if id in ledger.numbers:
                raise InputError(f"The request {id!r} has been offered before. Give a new id.")
            request = read_request(id, row, cast(Any, ledger.atlas), ledger.bare.settings.rules)
            spaces = dict(zip(("seats", "wheelchairs"), request.load, strict=True))
            load = tuple(spaces.pop(space, 0) for space in ledger.bare.spaces)
            for name in (name for name, count in spaces.items() if count):
                raise row.fault(name, f"this fleet has only {', '.join(ledger.bare.spaces)}.")
            return self._answer(replace(request, load=load, notes=()))

    def cancel(self, id: str | int) -> None:
        """Call off an accepted request, at any time before its pickup."""
        with self._changing():
            self._desk.cancel(_as_id(id))

    def advance(self, to: float | str) -> None:
        """Move the clock on, to minutes after midnight or `HH:MM`. Vehicles drive as planned."""
        row = Row.of("advance", {"to": to})
        row.required("to")
        with self._changing():
            self._advance(row.time("to", 0.0))

    def improve(self, seconds: float | None = None, *, iterations: int | None = None) -> None:
        """Better the plan until a limit is reached, or until another thread wants to change it.

        With only `iterations`, it repeats. With neither, it does one round, as a replay does.
        """
        if seconds is not None:
            if not (isinstance(seconds, Real) and seconds >= 0):
                raise InputError(f"seconds cannot be {seconds!r}. Give 0 or more.")
            seconds = float(seconds)
        if iterations is not None:
            iterations = whole("iterations", iterations, 0)
        elif seconds is None:
            iterations = self._desk.ledger.bare.settings.online.iterations
            iterations = self._desk.policy.iterations if iterations is None else iterations
        with self._in_turn():
            limit = math.inf if seconds is None else seconds
            busy = self._desk.improve(limit, iterations, self._queue.locked)
        if seconds and not busy:  # so that a loop around this does not hog the interpreter
            time.sleep(min(seconds, 0.002))

    def plan(self) -> Plan:
        """What has been driven, and what will be if nobody else calls. It has been checked."""
        with self._desk.writing:
            instance, plan = self._desk.ledger.plan()
        if not (verdict := check(instance, plan)).feasible:
            fault = verdict.violations[0].message
            raise SolverError(f"The checker failed the plan of {self._method}: {fault}.")
        return plan

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the state as JSON. The file is whole or as it was, whatever happens."""
        from paratransit.dispatch.saved import as_text

        with (desk := self._desk).writing:
            text = as_text(desk.ledger, self._method, desk.seed, desk.searches)
        write_text(Path(path), text)

    @classmethod
    def restore(
        cls, instance: Source, path: str | os.PathLike[str], *, settings: Changes = None
    ) -> "Dispatcher":
        """A dispatcher that goes on as the saved one would, given the same instance."""
        from paratransit.dispatch.saved import read_saved, refill

        saved = read_saved(Path(path))
        dispatcher = cls(instance, saved.method, seed=saved.seed, settings=settings)
        refill(dispatcher._desk.ledger, saved, Path(path))
        dispatcher._desk.searches = saved.searches
        return dispatcher

    def _answer(self, request: Request) -> Answer:
        ledger = self._desk.ledger
        if request.booked_at is not None:
            self._advance(request.booked_at)
        return self._desk.answer(replace(request, booked_at=ledger.clock))

    def _advance(self, to: float) -> None:
        if to < self.clock:
            raise InputError(
                f"The clock cannot run backwards, from {clock(self.clock)} ({self.clock:g}) to "
                f"{clock(to)} ({to:g}). Past midnight, go on counting: 24:20."
            )
        self._desk.ledger.advance(to)

    @contextmanager
    def _in_turn(self) -> Iterator[None]:
        """Whoever waits for the turn holds the queue, and so tells `improve` to end."""
        with self._queue:
            self._turn.acquire()
        try:
            yield
        finally:
            self._turn.release()

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._in_turn(), self._desk.writing:
            yield


def online(source: Source, settings: Changes) -> Instance:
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
