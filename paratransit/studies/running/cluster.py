"""A Dask client: of the user's scheduler, or of a cluster inside this process."""

import asyncio
import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import dask
import distributed
from dask.system import CPU_COUNT
from distributed import Client, Scheduler, Security, SpecCluster, Worker, rpc
from distributed.comm import inproc
from distributed.versions import VersionMismatchWarning

from paratransit.instances.errors import InputError

CONNECT_SECONDS = 5

_LOCAL = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.worker-ttl": None,  # a laptop may sleep
}


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """Dask's own log is silenced: what it would say is reported as the study's."""
    loggers = map(logging.getLogger, ("distributed", "distributed.client"))
    levels = {log: log.level for log in loggers}
    for log in levels:
        log.setLevel(logging.CRITICAL)
    try:
        with _remote(address) if address is not None else _local() as client:
            yield client
    finally:
        for log, level in levels.items():
            log.setLevel(level)


def _remote(address: str) -> Any:
    ours = theirs = distributed.__version__
    try:
        if not address.rpartition(":")[2].isdecimal():
            raise ValueError
        with ThreadPoolExecutor(1) as thread:  # in a notebook, this thread has an event loop
            theirs = thread.submit(asyncio.run, _dask_version(address)).result()
        with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
            return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception:  # a handshake between versions can fail with any error
        if theirs != ours:
            raise InputError(
                f"The scheduler at {address} has Dask {theirs}, and this machine has {ours}. They "
                "cannot talk. Install one version of dask and distributed on all machines."
            ) from None
        raise InputError(
            f"Cannot reach a scheduler at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints, as tcp://HOST:8786."
        ) from None


async def _dask_version(address: str) -> str:
    """Asked without a Client, whose handshake with another version may fail."""
    security = Security().get_connection_args("client")
    async with rpc(address, timeout=CONNECT_SECONDS, connection_args=security) as scheduler:
        versions = await asyncio.wait_for(scheduler.versions(), CONNECT_SECONDS)
    return str(versions["packages"]["distributed"])


@contextmanager
def _local() -> Iterator[Any]:
    """The worker only supervises other processes, so it can be threads of this one.

    Then nothing listens that another user of the machine could run code through, and a script
    needs no guard. Dask always opens its HTTP servers: they have no routes, and are closed at once.
    """
    # Or Dask finds a name for these addresses by a socket to the outside.
    inproc.global_manager._ip = getattr(inproc.global_manager, "_ip", None) or "127.0.0.1"
    shared = {"protocol": "inproc://", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    worker = {"cls": Worker, "options": shared | {"nthreads": CPU_COUNT, "memory_limit": 0}}
    with (
        dask.config.set(_LOCAL),
        SpecCluster({0: worker}, {"cls": Scheduler, "options": shared}) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        for node in (cluster.scheduler, *cluster.workers.values()):
            cluster.loop.add_callback(node.http_server.stop)
        yield client
