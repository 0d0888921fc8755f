"""Runs a method in a child process, for a library that cannot be stopped on time in a thread."""

import os
import queue
import time
from collections.abc import Callable
from typing import Any

from paratransit.models.processes.child import Send, connect
from paratransit.models.processes.parent import ChildProcess, import_path
from paratransit.plans.job import Incumbent, Job
from paratransit.plans.plan import Plan


def run_in_child(run: Callable[[Any, Job], None], instance: Any, job: Job) -> None:
    """Call `run`, a module's function, there. Relay its posts, and kill it when the job is over."""
    child = ChildProcess(["-m", __name__], {"PYTHONPATH": os.pathsep.join(import_path())})
    incumbent, limits = job.incumbent, {"gap": job.gap, "seed": job.seed, "threads": job.threads}
    try:
        ends_at = time.time() + job.seconds_left
        child.send((run, instance, ends_at, limits, incumbent.plan, incumbent.cost))
        for kind, content in child.follow(job, "The solver"):
            if kind != "done":
                (incumbent.post_plan if kind == "plan" else incumbent.post_bound)(*content)
    finally:
        child.kill()


class _Forwarding(Incumbent):
    def __init__(self, send: Send) -> None:
        super().__init__()
        self._send = send

    def post_plan(self, plan: Plan, cost: float) -> None:
        super().post_plan(plan, cost)
        self._send("plan", (plan, cost))

    def post_bound(self, bound: float, method: str) -> None:
        super().post_bound(bound, method)
        self._send("bound", (bound, method))


def main() -> None:
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
    send = connect(tasks.put)
    run, instance, ends_at, limits, start, cost = tasks.get()
    job = Job(incumbent=_Forwarding(send), **limits).within_seconds(ends_at - time.time())
    if start is not None:
        job.incumbent.post_plan(start, cost)
    try:
        run(instance, job)
        send("done", None)
    except Exception as error:
        send("failed", f"{type(error).__name__}: {error}")
    tasks.get()  # until the parent kills it


if __name__ == "__main__":
    main()
