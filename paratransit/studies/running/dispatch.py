"""Hands runs to workers as cores come free, and stores each as it ends."""

import contextlib
import logging
import queue
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from datetime import UTC, datetime
from typing import Any

from msgspec import msgpack, structs

from paratransit.instances.errors import InputError
from paratransit.studies.folder import Entry, Run
from paratransit.studies.plugins import PLUGINS
from paratransit.studies.running import station
from paratransit.studies.running.crew import Crew, Member
from paratransit.studies.running.parcels import Parcels

log = logging.getLogger(__name__)

FIRST_WAIT_SECONDS = 20.0
LATER_WAIT_SECONDS = 300.0
"""How long a study waits for a worker that can take its next run: at the start, and afterwards."""
MAX_LOSSES = 3
"""A run that was on this many workers as they died is taken to be the cause."""
_REFRESH_SECONDS = 0.5

Store = Callable[[Entry, Run, bytes | None], None]


class Dispatch:
    def __init__(
        self, client: Any, parcels: Parcels, due: list[Entry], at_once: int | None
    ) -> None:
        self._client, self._parcels, self._at_once = client, parcels, at_once
        self._crew, self._token, self._waiting = Crew(client), uuid.uuid4().hex, deque(due)
        self._running: dict[str, tuple[Any, Entry, Member]] = {}
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._losses: Counter[str] = Counter()

    def run(self, store: Store) -> None:
        refreshed = time.monotonic()
        while self._waiting or self._running:
            self._hand_out()
            if not self._running:
                self._await_room(self._waiting[0].order.limits.threads or 1, LATER_WAIT_SECONDS)
                continue
            with contextlib.suppress(queue.Empty):
                self._collect(self._ended.get(timeout=_REFRESH_SECONDS), store)
            if time.monotonic() - refreshed >= _REFRESH_SECONDS:
                self._notice_losses(store)
                refreshed = time.monotonic()

    @contextlib.contextmanager
    def staffed(self, patient: bool) -> Iterator["Dispatch"]:
        """Begins once every run has a worker that can take it, and leaves the workers idle."""
        widest = max(entry.order.limits.threads or 1 for entry in self._waiting)
        try:
            self._await_room(widest, FIRST_WAIT_SECONDS if patient else 0, strict=True)
            yield self
        except (Exception, CancelledError) as error:
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            raise InputError(
                "The scheduler was lost. What has ended is kept: run the study again to go on."
            ) from error
        finally:
            if self._client.status == "running":
                with contextlib.suppress(Exception):
                    self._client.run(
                        station.close, self._token, on_error="ignore", callback_timeout=10
                    )

    def _await_room(self, threads: int, seconds: float, strict: bool = False) -> None:
        give_up, said = time.monotonic() + seconds, False
        self._crew.refresh(strict)
        while not self._crew.free(threads, ()):
            if time.monotonic() >= give_up:
                raise InputError(
                    f"No machine has the {threads} cores that a run needs. Lower threads."
                    if self._crew.members
                    else "The scheduler has no workers. Start some with `dask worker ADDRESS`."
                )
            if not said:
                log.info("Waiting up to %g s for a worker.", seconds)
            time.sleep(_REFRESH_SECONDS)
            self._crew.refresh(strict)
            said = True

    def _hand_out(self) -> None:
        """In order, so that a run of many threads is not passed for ever by runs of one."""
        while self._waiting and len(self._running) != self._at_once:
            entry = self._waiting[0]
            busy = [(m, e.order.limits.threads or 1) for _, e, m in self._running.values()]
            if not (free := self._crew.free(entry.order.limits.threads or 1, busy)):
                return
            loads = Counter(member for member, _ in busy)
            member = min(free, key=lambda m: (loads[m], entry.order.instance not in m.has))
            if self._sent(member, PLUGINS) and self._sent(member, entry.order.instance):
                future = self._client.submit(
                    station.make_run,
                    self._token,
                    msgpack.encode(entry.order),
                    key=f"run-{uuid.uuid4().hex}",
                    workers=[member.address],
                )
                self._running[future.key] = future, self._waiting.popleft(), member
                future.add_done_callback(self._ended.put)

    def _sent(self, member: Member, key: str) -> bool:
        for offset, piece in () if key in member.has else self._parcels.pieces(key):
            arguments = station.receive, self._token, key, offset, piece
            faults = self._client.run(*arguments, workers=[member.address], on_error="return")
            if fault := faults.get(member.address):
                time.sleep(_REFRESH_SECONDS)
                self._crew.refresh()
                self._losses[member.address] += 1
                if (
                    member.address in self._crew.members
                    and self._losses[member.address] >= MAX_LOSSES
                ):
                    raise InputError(f"The worker {member.address} cannot store a file: {fault}.")
                return False
        member.has.add(key)
        return True

    def _collect(self, future: Any, store: Store) -> None:
        if future.key not in self._running:
            return
        try:
            run, result = msgpack.decode(future.result(timeout=30), type=tuple[Run, bytes | None])
        except (Exception, CancelledError) as error:
            if self._client.status != "running":
                raise
            self._lose(future.key, repr(error), store)
            return
        _, entry, member = self._running.pop(future.key)
        store(entry, self._stamped(run, entry, member), result)

    def _notice_losses(self, store: Store) -> None:
        self._crew.refresh()
        for key, (_, _, member) in list(self._running.items()):
            if member.address not in self._crew.members:
                self._lose(key, "the worker ended", store)

    def _lose(self, key: str, cause: str, store: Store) -> None:
        future, entry, member = self._running.pop(key)
        future.cancel()
        member.has.clear()
        if self._losses[entry.key] + 1 < MAX_LOSSES:
            log.warning("A run was lost with the worker %s, and is made again.", member.address)
            self._losses[entry.key] += 1
            self._waiting.appendleft(entry)
        else:
            run = Run(outcome="crashed", message=f"It was lost {MAX_LOSSES} times: {cause}.")
            store(entry, self._stamped(run, entry, member), None)

    def _stamped(self, run: Run, entry: Entry, member: Member) -> Run:
        return structs.replace(
            run,
            order=entry.order,
            ended=datetime.now(UTC).isoformat(timespec="seconds"),
            attempts=run.attempts + self._losses[entry.key],
            machine=member.machine,
            versions=member.versions,
        )
