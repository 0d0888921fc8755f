"""The workers that a scheduler has, and the cores that are free on their machines."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.studies.running import station

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Member:
    address: str
    threads: int
    machine: dict[str, Any]
    versions: dict[str, str]
    cores: list[int]
    has: set[str] = field(default_factory=set)
    """The parcels that it was sent."""

    @property
    def host(self) -> tuple[str, str]:
        return self.machine["name"], self.address.rpartition(":")[0]


class Crew:
    """Dask counts a task as one thread, and a worker as its machine's only one. Runs need more."""

    def __init__(self, client: Any) -> None:
        self._client, self._ours = client, station.describe()["versions"]
        self._unfit: set[str] = set()
        self.members: dict[str, Member] = {}

    def refresh(self, strict: bool = False) -> None:
        """If `strict`, a worker that cannot make runs is an error, and otherwise it is left out."""
        threads = self._client.nthreads()
        self.members = {name: member for name, member in self.members.items() if name in threads}
        for address in threads.keys() - self.members.keys() - self._unfit:
            found = self._client.run(station.describe, workers=[address], on_error="return")[
                address
            ]
            if isinstance(found, OSError):
                continue
            if fault := self._fault(found):
                if strict:
                    raise InputError(f"The worker {address} {fault}")
                log.warning("The worker %s is left out. It %s", address, fault)
                self._unfit.add(address)
            else:
                self.members[address] = Member(address, threads[address], **found)

    def free(self, threads: int, busy: Iterable[tuple[Member, int]]) -> list[Member]:
        """Those that can take a run now, beside the runs in progress and the threads of each."""
        runs = dict.fromkeys(self.members.values(), 0)
        used: dict[tuple[str, str], int] = {}
        for member, taken in busy:
            runs[member] = runs.get(member, 0) + 1
            used[member.host] = used.get(member.host, 0) + taken
        cores = self._cores()
        return [
            member
            for member in self.members.values()
            if runs[member] < min(member.threads, member.machine["cores"])
            and threads
            <= min(member.machine["cores"], cores[member.host] - used.get(member.host, 0))
        ]

    def _cores(self) -> dict[tuple[str, str], int]:
        """By machine: its workers' threads, but no more than the cores that they can use."""
        threads: dict[tuple[str, str], int] = {}
        usable: dict[tuple[str, str], set[int]] = {}
        for member in self.members.values():
            own = min(member.threads, member.machine["cores"])
            threads[member.host] = threads.get(member.host, 0) + own
            usable.setdefault(member.host, set()).update(member.cores)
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
    return f"paratransit {versions.get('paratransit')} on Python {python}"
