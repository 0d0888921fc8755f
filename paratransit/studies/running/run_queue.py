"""Submits runs to workers as cores come free, and stores each as it ends."""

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
from paratransit.studies.running import worker_tasks
from paratransit.studies.running.payloads import Payloads
from paratransit.studies.running.worker_pool import WorkerInfo, WorkerPool

log = logging.getLogger(__name__)

FIRST_WAIT_SECONDS = 20.0
LATER_WAIT_SECONDS = 300.0
"""How long a study waits for a worker that can take its next run: at the start, and afterwards."""
MAX_LOSSES = 3
"""A run that was on this many workers as they died is taken to be the cause."""
_REFRESH_SECONDS = 0.5

Store = Callable[[Entry, Run, bytes | None], None]


class RunQueue:
    def __init__(
        self, client: Any, payloads: Payloads, due: list[Entry], at_once: int | None
    ) -> None:
        self._client, self._payloads, self._at_once = client, payloads, at_once
        self._pool, self._token, self._waiting = WorkerPool(client), uuid.uuid4().hex, deque(due)
        self._running: dict[str, tuple[Any, Entry, WorkerInfo]] = {}
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._losses: Counter[str] = Counter()

    def run(self, store: Store) -> None:
        refreshed = time.monotonic()
        while self._waiting or self._running:
            self._submit_waiting()
            if not self._running:
                self._await_cores(self._waiting[0].spec.limits.threads or 1, LATER_WAIT_SECONDS)
                continue
            with contextlib.suppress(queue.Empty):
                self._collect(self._ended.get(timeout=_REFRESH_SECONDS), store)
            if time.monotonic() - refreshed >= _REFRESH_SECONDS:
                self._notice_losses(store)
                refreshed = time.monotonic()

    @contextlib.contextmanager
    def with_workers(self, wait: bool) -> Iterator[None]:
        """Wait for a worker with enough cores. Afterwards, free workers' processes and files."""
        widest = max(entry.spec.limits.threads or 1 for entry in self._waiting)
        try:
            self._await_cores(widest, FIRST_WAIT_SECONDS if wait else 0, strict=True)
            yield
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
                        worker_tasks.close, self._token, on_error="ignore", callback_timeout=10
                    )

    def _await_cores(self, threads: int, seconds: float, strict: bool = False) -> None:
        give_up, logged = time.monotonic() + seconds, False
        self._pool.refresh(strict)
        while not self._pool.free(threads, ()):
            if time.monotonic() >= give_up:
                raise InputError(
                    f"No machine has the {threads} cores that a run needs. Lower threads."
                    if self._pool.workers
                    else "The scheduler has no workers. Start some with `dask worker ADDRESS`."
                )
            if not logged:
                log.info("Waiting up to %g s for a worker.", seconds)
            time.sleep(_REFRESH_SECONDS)
            self._pool.refresh(strict)
            logged = True

    def _submit_waiting(self) -> None:
        """In order, so that a run of many threads is not passed for ever by runs of one."""
        while self._waiting and len(self._running) != self._at_once:
            entry = self._waiting[0]
            busy = [(m, e.spec.limits.threads or 1) for _, e, m in self._running.values()]
            if not (free := self._pool.free(entry.spec.limits.threads or 1, busy)):
                return
            loads = Counter(worker for worker, _ in busy)
            worker = min(free, key=lambda m: (loads[m], entry.spec.instance not in m.payloads))
            if all(self._send_payload(worker, key) for key in (PLUGINS, entry.spec.instance)):
                future = self._client.submit(
                    worker_tasks.make_run,
                    self._token,
                    msgpack.encode(entry.spec),
                    key=f"run-{uuid.uuid4().hex}",
                    workers=[worker.address],
                )
                self._running[future.key] = future, self._waiting.popleft(), worker
                future.add_done_callback(self._ended.put)

    def _send_payload(self, worker: WorkerInfo, key: str) -> bool:
        for offset, chunk in () if key in worker.payloads else self._payloads.chunks(key):
            arguments = worker_tasks.receive, self._token, key, offset, chunk
            faults = self._client.run(*arguments, workers=[worker.address], on_error="return")
            if fault := faults.get(worker.address):
                time.sleep(_REFRESH_SECONDS)
                self._pool.refresh()
                self._losses[worker.address] += 1
                alive = worker.address in self._pool.workers
                if alive and self._losses[worker.address] >= MAX_LOSSES:
                    raise InputError(f"The worker {worker.address} cannot store a file: {fault}.")
                return False
        worker.payloads.add(key)
        return True

    def _collect(self, future: Any, store: Store) -> None:
        if future.key not in self._running:
            return
        try:
            run, result = msgpack.decode(future.result(timeout=30), type=tuple[Run, bytes | None])
        except (Exception, CancelledError) as error:
            if self._client.status != "running":
                raise
            self._handle_loss(future.key, repr(error), store)
            return
        _, entry, worker = self._running.pop(future.key)
        store(entry, self._with_provenance(run, entry, worker), result)

    def _notice_losses(self, store: Store) -> None:
        self._pool.refresh()
        for key, (_, _, worker) in list(self._running.items()):
            if worker.address not in self._pool.workers:
                self._handle_loss(key, "the worker ended", store)

    def _handle_loss(self, key: str, cause: str, store: Store) -> None:
        future, entry, worker = self._running.pop(key)
        future.cancel()
        worker.payloads.clear()
        if self._losses[entry.key] + 1 < MAX_LOSSES:
            log.warning("A run was lost with the worker %s, and is made again.", worker.address)
            self._losses[entry.key] += 1
            self._waiting.appendleft(entry)
        else:
            run = Run(outcome="crashed", message=f"It was lost {MAX_LOSSES} times: {cause}.")
            store(entry, self._with_provenance(run, entry, worker), None)

    def _with_provenance(self, run: Run, entry: Entry, worker: WorkerInfo) -> Run:
        return structs.replace(
            run,
            spec=entry.spec,
            ended=datetime.now(UTC).isoformat(timespec="seconds"),
            attempts=run.attempts + self._losses[entry.key],
            machine=worker.machine,
            versions=worker.versions,
        )
