"""The process in which runs are made, one after another. It ends when its parent does."""

import contextlib
import ctypes
import faulthandler
import inspect
import logging
import math
import pickle
import queue
import signal
import sys
import time
import traceback
from pathlib import Path
from typing import Any

import msgspec

import paratransit
from paratransit.instances.errors import InputError
from paratransit.models.processes.child import Send, connect
from paratransit.plans.job import Incumbent
from paratransit.plans.result import Result
from paratransit.running.runner import GRACE_SECONDS, watching
from paratransit.studies.folder import Run, RunSpec
from paratransit.studies.plugins import PLUGINS, install

IDLE_SECONDS = 300.0
"""An idle process exits after this, since a client that was killed never closes its study."""
MAX_HISTORY_ROWS = 200
_PR_SET_PDEATHSIG = 1


class _Observer:
    """Tells the parent when the clock starts and stops, and keeps the incumbent."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self.incumbent: Incumbent | None = None
        self.overran = False

    def __call__(self, seconds: float, limit: float, incumbent: Incumbent) -> None:
        if self.incumbent is None:
            self._send("started", limit)
        if incumbent.stop.is_set():
            self._send("stopped", None)
        self.incumbent, self.overran = incumbent, seconds >= limit + GRACE_SECONDS

    def history(self) -> list[Any]:
        history = list(self.incumbent.history) if self.incumbent else []
        if len(history) > MAX_HISTORY_ROWS:
            step = (len(history) - 1) / (MAX_HISTORY_ROWS - 1)
            history = [history[round(k * step)] for k in range(MAX_HISTORY_ROWS)]
        return [
            (round(m.seconds, 4), m.unserved, *(x if math.isfinite(x) else None for x in m[2:]))
            for m in history
        ]


def execute(spec: RunSpec, payload: Path, send: Send) -> tuple[Run, bytes | None]:
    observer, began = _Observer(send), time.monotonic()
    try:
        install(payload.with_name(PLUGINS))
        result = _call_api(spec, pickle.loads(payload.read_bytes()), observer)
        run = Run(outcome="done")
        # A bound that ran beside a method is no answer of that method's.
        answered = result.plan is not None or (result.bound is not None and not spec.limits.bound)
        if observer.overran and not answered:
            run = Run(
                outcome="hung", message="It did not stop at its time limit, and gave nothing."
            )
        document = result.to_json().encode() if run.outcome == "done" else None
    except InputError as error:
        run, document = Run(outcome="refused", message=str(error)), None
    except MemoryError:
        run, document = Run(outcome="crashed", message="It ran out of memory."), None
    except BaseException as error:
        traceback.print_exc()
        message = f"{type(error).__name__}: {error}"[:2000]
        run, document = Run(outcome="failed", message=message), None
    seen = {"overran": observer.overran, "history": observer.history()}
    return msgspec.structs.replace(run, wall_seconds=time.monotonic() - began, **seen), document


def _call_api(spec: RunSpec, instance: Any, observer: _Observer) -> Result:
    function = getattr(paratransit, spec.task)
    taken = inspect.signature(function).parameters
    options = {k: v for k, v in msgspec.to_builtins(spec.limits).items() if k in taken}
    watching.set(None)
    if spec.start is not None:
        effort = msgspec.to_builtins(spec.start)
        effort |= {"seed": spec.seed, "threads": spec.limits.threads, "bound": False}
        options["start"] = paratransit.solve(instance, effort.pop("name"), **effort).plan
    watching.set(observer)
    return function(instance, spec.method, seed=spec.seed, **options)


def _reset_peak_memory() -> None:
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def _peak_bytes() -> int:
    """Linux keeps the peak, which the parent's samples may miss."""
    with contextlib.suppress(OSError, IndexError):
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return 0


def _set_kill_policy() -> None:
    """On Linux: die with the parent though a method holds the GIL, and first if memory runs out."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        with contextlib.suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")


def main() -> None:
    _set_kill_policy()
    specs: queue.SimpleQueue[Any] = queue.SimpleQueue()
    send = connect(specs.put)
    faulthandler.enable()
    logging.basicConfig(format="%(message)s")
    with contextlib.suppress(queue.Empty):
        while True:
            spec, payload = specs.get(timeout=IDLE_SECONDS)
            send("taken", None)
            _reset_peak_memory()
            send("ended", (*execute(spec, payload, send), _peak_bytes()))


if __name__ == "__main__":
    main()
