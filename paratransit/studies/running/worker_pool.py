"""The workers that a scheduler has, and the cores that are free on their machines."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.studies.running import worker_tasks

log = logging.getLogger(__name__)


@dataclass(eq=False)
class WorkerInfo:
    address: str
    threads: int
    machine: dict[str, Any]
    versions: dict[str, str]
    cores: list[int]
    has: set[str] = field(default_factory=set)
    """The payloads that it was sent."""

    @property
    def host(self) -> tuple[str, str]:
        return self.machine["name"], self.address.rpartition(":")[0]


class WorkerPool:
    """Counts cores by machine. Dask would count one thread a task, and each worker separately."""

    def __init__(self, client: Any) -> None:
        self._client, self._ours = client, worker_tasks.describe()["versions"]
        self._rejected: set[str] = set()
        self.workers: dict[str, WorkerInfo] = {}

    def refresh(self, strict: bool = False) -> None:
        """If `strict`, a worker that cannot make runs is an error, and otherwise it is left out."""
        threads = self._client.nthreads()
        self.workers = {name: worker for name, worker in self.workers.items() if name in threads}
        for address in threads.keys() - self.workers.keys() - self._rejected:
            found = self._client.run(worker_tasks.describe, workers=[address], on_error="return")[
                address
            ]
            if isinstance(found, OSError):
                continue
            if fault := self._fault(found):
                if strict:
                    raise InputError(f"The worker {address} {fault}")
                log.warning("The worker %s is left out. It %s", address, fault)
                self._rejected.add(address)
            else:
                self.workers[address] = WorkerInfo(address, threads[address], **found)

    def free(self, threads: int, busy: Iterable[tuple[WorkerInfo, int]]) -> list[WorkerInfo]:
        """Those that can take a run now, beside the runs in progress and the threads of each."""
        runs = dict.fromkeys(self.workers.values(), 0)
        used: dict[tuple[str, str], int] = {}
        for worker, taken in busy:
            runs[worker] = runs.get(worker, 0) + 1
            used[worker.host] = used.get(worker.host, 0) + taken
        cores = self._cores()
        return [
            worker
            for worker in self.workers.values()
            if runs[worker] < min(worker.threads, worker.machine["cores"])
            and threads
            <= min(worker.machine["cores"], cores[worker.host] - used.get(worker.host, 0))
        ]

    def _cores(self) -> dict[tuple[str, str], int]:
        """By machine: its workers' threads, but no more than the cores that they can use."""
        threads: dict[tuple[str, str], int] = {}
        usable: dict[tuple[str, str], set[int]] = {}
        for worker in self.workers.values():
            own = min(worker.threads, worker.machine["cores"])
            threads[worker.host] = threads.get(worker.host, 0) + own
            usable.setdefault(worker.host, set()).update(worker.cores)
        return {host: min(count, len(usable[host])) for host, count in threads.items()}

    def _fault(self, found: Any) -> str:
        wanted = _release(self._ours)
        if isinstance(found, BaseException):
            return f"cannot load paratransit: {found!r}. Install {wanted} there."
        if _release(found["versions"]) != wanted:
            return f"has {_release(found['versions'])}. Install {wanted} there."
        return ""


def _release(versions: dict[str, str]) -> str:
    """Instances and code travel as pickles, which only the same release can be trusted to read."""
    python = versions["python"].rpartition(".")[0]
    dask = ".".join(versions.get("distributed", "").split(".")[:2])
    return f"paratransit {versions.get('paratransit')} on Python {python} with Dask {dask}"
