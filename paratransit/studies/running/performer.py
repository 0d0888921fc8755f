"""The process in which runs are made, one after another. It ends when its parent does."""

import contextlib
import ctypes
import faulthandler
import inspect
import logging
import math
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import msgspec

import paratransit
from paratransit.instances.errors import InputError
from paratransit.plans.job import Incumbent
from paratransit.plans.result import Result
from paratransit.running.runner import GRACE_SECONDS, watching
from paratransit.studies.folder import Order, Run
from paratransit.studies.plugins import PLUGINS, install

IDLE_SECONDS = 300.0
"""A client that was killed never says that its study is over."""
MOMENTS = 200
_PR_SET_PDEATHSIG = 1


class _Watch:
    """Tells the parent when the clock starts and stops, and keeps the incumbent."""

    def __init__(self, tell: Callable[..., None]) -> None:
        self._tell = tell
        self.incumbent: Incumbent | None = None
        self.overran = False

    def __call__(self, seconds: float, limit: float, incumbent: Incumbent) -> None:
        if self.incumbent is None:
            self._tell("started", limit)
        if incumbent.stop.is_set():
            self._tell("stopped")
        self.incumbent, self.overran = incumbent, seconds >= limit + GRACE_SECONDS

    def history(self) -> list[Any]:
        moments = list(self.incumbent.history) if self.incumbent else []
        if len(moments) > MOMENTS:
            last = len(moments) - 1
            moments = [moments[round(k * last / (MOMENTS - 1))] for k in range(MOMENTS)]
        return [
            (round(m.seconds, 4), m.unserved, *(x if math.isfinite(x) else None for x in m[2:]))
            for m in moments
        ]


def perform(order: Order, parcel: Path, tell: Callable[..., None]) -> tuple[Run, bytes | None]:
    watch, began = _Watch(tell), time.monotonic()
    try:
        install(parcel.with_name(PLUGINS))
        result = _answer(order, pickle.loads(parcel.read_bytes()), watch)
        run = Run(outcome="done")
        # A bound that ran beside a method is no answer of that method's.
        answered = result.plan is not None or (result.bound is not None and not order.limits.bound)
        if watch.overran and not answered:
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
    seen = {"overran": watch.overran, "history": watch.history()}
    return msgspec.structs.replace(run, wall_seconds=time.monotonic() - began, **seen), document


def _answer(order: Order, instance: Any, watch: _Watch) -> Result:
    function = getattr(paratransit, order.task)
    taken = inspect.signature(function).parameters
    options = {k: v for k, v in msgspec.to_builtins(order.limits).items() if k in taken}
    watching.set(None)
    if order.start is not None:
        effort = msgspec.to_builtins(order.start)
        effort |= {"seed": order.seed, "threads": order.limits.threads, "bound": False}
        options["start"] = paratransit.solve(instance, effort.pop("name"), **effort).plan
    watching.set(watch)
    return function(instance, order.method, seed=order.seed, **options)


def _forget_peak() -> None:
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def _peak_bytes() -> int:
    """Linux keeps the peak, which the parent's samples may miss."""
    with contextlib.suppress(OSError, IndexError):
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return 0


def _listen(pipe: IO[bytes], orders: "queue.SimpleQueue[Any]") -> None:
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            orders.put(pickle.load(pipe))
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def _be_expendable() -> None:
    """On Linux: die with the parent though a method holds the GIL, and first if memory runs out."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        with contextlib.suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")


def main() -> None:
    _be_expendable()
    # What a method reads or prints must not touch the pipes.
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    logging.basicConfig(format="%(message)s")
    orders: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox, orders), daemon=True).start()

    def tell(*message: Any) -> None:
        pickle.dump(message, outbox)
        outbox.flush()

    with contextlib.suppress(queue.Empty):
        while True:
            order, parcel = orders.get(timeout=IDLE_SECONDS)
            tell("taken")
            _forget_peak()
            tell("ended", *perform(order, parcel, tell), _peak_bytes())


if __name__ == "__main__":
    main()
