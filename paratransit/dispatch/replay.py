"""A day of calls, put to a dispatcher one by one, as a booking system would."""

import logging
import math
import time
from dataclasses import dataclass, field, replace

import numpy as np
from msgspec import structs

from paratransit.dispatch.dispatcher import Dispatcher, online_instance
from paratransit.instances.booking import in_call_order
from paratransit.instances.errors import InputError
from paratransit.instances.limits import MAX_NUMBER
from paratransit.instances.routing import Instance, Request
from paratransit.plans.job import Incumbent, Job
from paratransit.plans.plan import Unserved
from paratransit.plans.result import Call, Result
from paratransit.problems.online import PROBLEM
from paratransit.problems.selection import select_bound
from paratransit.running import runner
from paratransit.running.arguments import Changes, Source, new_job, time_allowed
from paratransit.running.results import to_result

log = logging.getLogger(__name__)

OVERRUN_SHARE, OVERRUN_SECONDS = 0.1, 3.7
"""How far past the time limit calls are still answered, with no search between them."""
MAX_OPEN = 5_000
"""Requests that are booked and not yet over."""
BOUND_SECONDS = 2.0, 15.0
"""With no time limit, the bound has its share of the time that the day took, within these."""


def replay(
    instance: Source,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    bound: bool = True,
    settings: Changes = None,
) -> Result:
    """Offer each request to a dispatcher at its `booked_at`, and give the day that is driven.

    Ctrl-C, SIGTERM and SIGHUP return the day so far. Calls that were never answered are unserved,
    so the objective includes them, and `details["unanswered_calls"]` counts them.

    Args:
        instance: An `online` instance, or anything that `read` takes.
        method: "lns" (which "auto" means), "granular-tabu" or "insertion".
        time_limit: Seconds for the calls, the search between them and the bound. Calls are
            answered until 10% and 3.7 s past it. Without it, the same seed gives the same day.
        iterations: Of search after each call. Default: as the time allows, or else the setting
            `online.iterations`.
        seed: For the search's random choices.
        threads: For the bound. Default: all cores.
        bound: Whether to bound what any plan could do with hindsight.
        settings: Overrides of the instance's settings, as in `{"online.tries": 0}`.

    Returns:
        A checked result, whose `calls` list each answer and the milliseconds that it took.

    Raises:
        InputError: The instance cannot be read or is not `online`, an argument is out of range,
            the method cannot honour a rule, or more than 5,000 requests are open at once.
        SolverError: The checker failed the plan, or the bound is above it.
    """
    instance = online_instance(instance, settings)
    job, seconds = new_job(iterations, 0.0, seed, threads), math.inf
    if time_limit is not None:
        seconds = time_allowed(PROBLEM.methods[0], time_limit, None) or 0.0
    _require_replayable(instance)
    # Reading has admitted these places, so the dispatcher's stricter `max_snap` is lifted.
    travel = structs.replace(instance.settings.travel, max_snap=MAX_NUMBER)
    lenient = replace(instance, settings=structs.replace(instance.settings, travel=travel))
    dispatcher, incumbent = Dispatcher(lenient, method, seed=seed), job.incumbent
    data, prover = runner.packed(instance), None
    if bound and (chosen := select_bound(PROBLEM, PROBLEM.best_bound, instance)):
        prover = chosen.load()
        prover.prepare(data)
    day = _Replay(dispatcher, seconds, search_seconds=(1 - runner.BOUND_SHARE * bound) * seconds)
    taken = runner.run(data, driving := replace(job, incumbent=Incumbent()), None, day)
    details = dict(driving.incumbent.details)
    cause = "was interrupted" if "interrupted" in details else "ran out of time"
    plan, calls = dispatcher.plan(), day.calls[:]
    answered = {entry.request for entry in plan.unserved}
    answered |= {stop.request for route in plan.routes for stop in route.stops}
    reason = f"it was never answered: the replay {cause} before this call"
    if rest := [Unserved(r.id, reason) for r in instance.requests if r.id not in answered]:
        plan = structs.replace(plan, unserved=(*plan.unserved, *rest))
        details["unanswered_calls"] = len(rest)
        log.warning(
            "The replay %s after %d of %d calls. The rest were never answered, and count among "
            "the refusals.%s",
            *(cause, len(answered), len(instance.requests)),
            "" if "interrupted" in details else " Allow more time, or give no limit.",
        )
    incumbent.post_plan(plan, PROBLEM.cost(PROBLEM.check(instance, plan)))
    if prover and not rest and "interrupted" not in details:
        own = min(max(runner.BOUND_SHARE * taken, BOUND_SECONDS[0]), BOUND_SECONDS[1])
        left = own if time_limit is None else max(seconds - taken, 0.0)
        taken += runner.run(data, replace(job, iterations=None), left, prover)
    # A refusal keeps the dispatcher's reason, however the bound's run ended.
    incumbent.timed_out = False
    if incumbent.details.pop("interrupted", False):
        details["interrupted"] = True
    result = to_result(PROBLEM, instance, incumbent, method, job.seed, taken)
    details = result.details | details | _answer_statistics(calls)
    return structs.replace(result, details=details, calls=tuple(calls))


@dataclass
class _Replay:
    """A method for the runner: it offers the calls, and searches between them."""

    dispatcher: Dispatcher
    time_limit: float
    search_seconds: float
    """The part of the time limit over which the calls are spread."""
    calls: list[Call] = field(default_factory=list)

    def prepare(self, instance: Instance) -> None:
        from paratransit.instances.travel.locator import cells_of

        self._cells = cells_of(instance.travel)

    def run(self, instance: Instance, job: Job) -> None:
        began, order = time.monotonic(), in_call_order(instance)
        answer_seconds = 0.0  # a moving average, which is kept in reserve for each later call
        for done, request in enumerate(instance.requests[number] for number in order):
            if job.over or self._cannot_finish(time.monotonic() - began, len(order) - done):
                return
            columns = _columns(instance, request)
            for name, end in (("pickup_", request.pickup), ("dropoff_", request.dropoff)):
                columns |= {name + axis: cell for axis, cell in self._cells[end.place].items()}
            asked = time.perf_counter()
            accepted = self.dispatcher.offer(request.id, **columns).accepted
            took = time.perf_counter() - asked
            self.calls.append(Call(request.id, request.booked_at, accepted, round(1000 * took, 3)))
            answer_seconds += (took - answer_seconds) / min(done + 1, 100)
            left = began + self.search_seconds - time.monotonic()
            if (pause := left / (len(order) - done) - answer_seconds) > 0:
                limit = None if pause == math.inf else pause
                self.dispatcher.improve(limit, iterations=job.iterations)

    def _cannot_finish(self, elapsed: float, calls_left: int) -> bool:
        """Whether the time is up, and even the quickest recent pace would pass the overrun."""
        if elapsed <= self.time_limit + runner.GRACE_SECONDS:
            return False
        pace = min((call.milliseconds for call in self.calls[-100:]), default=0.0) / 1000
        return elapsed + calls_left * pace > (1 + OVERRUN_SHARE) * self.time_limit + OVERRUN_SECONDS


def _columns(instance: Instance, request: Request) -> dict[str, object]:
    """The keywords of `offer` for a request, apart from its places."""
    columns: dict[str, object] = dict(zip(instance.spaces, request.load, strict=True))
    for name, end in (("pickup", request.pickup), ("dropoff", request.dropoff)):
        columns[f"{name}_earliest"] = end.earliest
        columns[f"{name}_latest"] = end.latest if end.latest < math.inf else None
    ride = None if request.max_ride is None else min(request.max_ride, MAX_NUMBER)
    terms = {"service": request.pickup.service, "max_ride": ride, "booked_at": request.booked_at}
    return columns | terms


def _require_replayable(instance: Instance) -> None:
    requests = instance.requests
    same_service = all(r.pickup.service == r.dropoff.service for r in requests)
    if not same_service or not set(instance.spaces) <= {"seats", "wheelchairs"}:
        raise InputError(
            "A call has seats, wheelchairs and one service time for both ends, and these requests "
            "do not. Use solve."
        )
    booked = np.sort([request.booked_at or 0.0 for request in requests])
    over = np.sort(
        [min(r.dropoff.latest, r.pickup.latest + instance.ride_limit(r)) for r in requests]
    )
    if (most := max(np.arange(len(booked)) + 1 - over.searchsorted(booked), default=0)) > MAX_OPEN:
        raise InputError(
            f"Up to {most:,} requests are booked and not yet over, and a dispatcher takes "
            f"{MAX_OPEN:,}. Split the work by area, or use solve."
        )


def _answer_statistics(calls: list[Call]) -> dict[str, float]:
    if not calls:
        return {}
    times = [call.milliseconds for call in calls]
    median, p99, most = np.percentile(times, [50, 99, 100], method="inverted_cdf").tolist()
    return {
        "refused_share": sum(not call.accepted for call in calls) / len(calls),
        "answer_ms_median": median,
        "answer_ms_p99": p99,
        "answer_ms_max": most,
    }
