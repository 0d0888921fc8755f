"""The workers that a scheduler has, and the cores that are free on their machines."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import metadata
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.studies.running import worker_tasks

log = logging.getLogger(__name__)

_PROBE_SECONDS = 15


@dataclass(eq=False)
class WorkerInfo:
    address: str
    threads: int
    machine: dict[str, Any]
    versions: dict[str, str]
    cores: list[int]
    payloads: set[str] = field(default_factory=set)
    """The keys of those that it was sent."""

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
            answers = self._client.run(worker_tasks.describe, workers=[address], on_error="return")
            if isinstance(found := answers[address], OSError):
                continue
            if fault := self._fault(found) or self._dask_fault(address, found):
                if strict:
                    raise InputError(f"The worker {address} {fault}")
                log.warning("The worker %s is left out. It %s", address, fault)
                self._rejected.add(address)
            else:
                self.workers[address] = WorkerInfo(address, threads[address], **found)

    def free(self, threads: int, busy: Iterable[tuple[WorkerInfo, int]]) -> list[WorkerInfo]:
        """The workers that can start a run now. `busy` has each run's worker and threads."""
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

    def _dask_fault(self, address: str, found: Any) -> str:
        """Different versions of Dask often work together, so an idle worker is given a task."""
        client, ours = self._client, self._ours["distributed"]
        theirs = found["versions"]["distributed"]
        scheduler = client.run_on_scheduler(metadata.version, "distributed")
        if ours == scheduler == theirs:
            return ""
        versions = f"has Dask {theirs}, the scheduler {scheduler} and this machine {ours}"
        remedy = "Install one version of dask and distributed on all machines."
        try:
            if not client.processing([address]).get(address):
                client.submit(abs, 0, workers=[address], pure=False).result(_PROBE_SECONDS)
        except Exception:  # any error, or more often none before the time is up
            return f"{versions}. They cannot run a task together. {remedy}"
        log.warning("The worker %s %s. That may stall a run. %s", address, versions, remedy)
        return ""


def _release(versions: dict[str, str]) -> str:
    """Instances and code travel as pickles, which only the same release can be trusted to read."""
    python = versions["python"].rpartition(".")[0]
    return f"paratransit {versions.get('paratransit')} on Python {python}"
