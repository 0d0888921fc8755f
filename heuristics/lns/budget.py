"""How much of a job is spent, by the clock or by iterations, whichever is further on."""

import time
from dataclasses import dataclass

from paratransit.plans.job import Job

BATCH_SECONDS = 0.04
REPEATABLE_BATCH = 500


@dataclass
class Budget:
    """One thread's account. With no time limit, nothing here depends on the clock."""

    job: Job
    began: float
    iterations: int = 0
    rate: float = 500.0
    """Iterations a second, as last measured."""

    @property
    def spent(self) -> float:
        """From 0 to 1."""
        job = self.job
        if job.over:
            return 1.0
        by_time = (time.monotonic() - self.began) / (job.deadline - self.began)
        if job.iterations is None:
            return min(by_time, 1.0)
        return min(max(by_time, self.iterations / job.iterations if job.iterations else 1.0), 1.0)

    @property
    def whole(self) -> float:
        """About how many iterations the job has in all."""
        job = self.job
        by_time = self.rate * (job.deadline - self.began)
        return max(by_time if job.iterations is None else min(by_time, job.iterations), 1.0)

    def next_batch(self, until: float) -> int:
        """Iterations that neither pass `until` nor keep Python from the clock for long."""
        most = REPEATABLE_BATCH if self.job.repeatable else self.rate * BATCH_SECONDS
        return max(round(min(most, (until - self.spent) * self.whole)), 1)

    def record(self, iterations: int, seconds: float) -> None:
        self.iterations += iterations
        if iterations and seconds > 0:
            self.rate = min(0.7 * self.rate + 0.3 * iterations / seconds, 4 * self.rate)
