"""What a Dask worker does for a study. Its files and processes are keyed by the study's token."""

import contextlib
import os
import platform
import shutil
import threading
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil
from dask.system import CPU_COUNT
from distributed import get_worker
from msgspec import msgpack, structs

from paratransit.studies.folder import RunSpec
from paratransit.studies.running.run_process import Killed, RunProcess

PACKAGES = "paratransit numpy numba scipy highspy pyomo ortools pyvrp pyvroom distributed".split()

_idle: dict[str, list[RunProcess]] = {}
_lock = threading.Lock()


def describe() -> dict[str, Any]:
    """The machine, the versions of its packages, and the cores that this worker may use."""
    versions = {"python": platform.python_version()}
    for name in PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    processor = platform.machine()
    with contextlib.suppress(OSError, IndexError):
        line = Path("/proc/cpuinfo").read_text().split("model name")[1].splitlines()[0]
        processor = line.partition(":")[2].strip()
    machine = {
        "name": platform.node(),
        "processor": processor,
        "cores": CPU_COUNT,
        "gigabytes": round(psutil.virtual_memory().total / 2**30, 1),
        "system": f"{platform.system()} {platform.release()}",
    }
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(CPU_COUNT)
    return {"machine": machine, "versions": versions, "cores": sorted(usable)}


def receive(token: str, key: str, offset: int, chunk: bytes, dask_worker: Any) -> None:
    (folder := _folder(dask_worker, token)).mkdir(exist_ok=True)
    with (folder / key).open("ab" if offset else "wb") as file:
        file.write(chunk)


def make_run(token: str, packed: bytes) -> bytes:
    """A run whose process is killed from outside is tried again: it may not be the cause."""
    worker, spec = get_worker(), msgpack.decode(packed, type=RunSpec)
    folder, task = _folder(worker, token), worker.state.tasks[worker.get_current_task()]
    if not (payload := folder / spec.instance).exists():
        raise FileNotFoundError("The worker was restarted, and has lost its files.")

    def wanted() -> bool:
        return task.state != "cancelled" and payload.exists()

    for attempts in (1, 2):  # noqa: B007 (it is the count afterwards)
        process = _acquire_process(token, spec.limits.threads or 1)
        try:
            run, result = process.run(spec, payload, wanted)
            break
        except Killed as killed:
            run, result = killed.run, None
    with _lock:
        if process.alive and wanted():
            _idle.setdefault(token, []).append(process)
        else:
            process.kill()
    return msgpack.encode((structs.replace(run, attempts=attempts), result))


def close(token: str, dask_worker: Any) -> None:
    """Runs in progress end too, once they find their files gone."""
    with _lock:
        shutil.rmtree(_folder(dask_worker, token), ignore_errors=True)
        for process in _idle.pop(token, []):
            process.kill()


def _folder(worker: Any, token: str) -> Path:
    return Path(worker.local_directory, f"study-{token}").absolute()


def _acquire_process(token: str, threads: int) -> RunProcess:
    with _lock:
        while _idle.get(token):
            if (process := _idle[token].pop()).alive and process.threads == threads:
                return process
            process.kill()
    return RunProcess(threads)
