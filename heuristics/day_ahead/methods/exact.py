"""The two-stage model as a method, in either form of its assignment.

Its optimum in one sample bounds only that sample, so the rest of the time goes to a bound.
"""

import math
import time
from dataclasses import dataclass
from typing import Any, NamedTuple

from paratransit.bounds.day_ahead import best, wait_and_see
from paratransit.bounds.day_ahead.pools import scenario_stages, stage
from paratransit.heuristics.day_ahead import training
from paratransit.heuristics.day_ahead.first_stage import Decision, FirstStage
from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.day_ahead.scenarios import affordable, one_sample
from paratransit.instances.errors import InputError
from paratransit.models.day_ahead.assignment import Form, by_counts
from paratransit.models.day_ahead.two_stage import kept_routes, two_stage
from paratransit.models.formulation import Formulation
from paratransit.models.solver import interface
from paratransit.models.solver.program import Outcome
from paratransit.models.stopping import stoppable
from paratransit.plans.job import Job
from paratransit.plans.plan import Plan

MOST_VARIABLES = 600_000
_SOLVING = 0.8
"""Its share of the time."""
_LEAST_FOR_BOUND = 3.0


class Prepared(NamedTuple):
    training: training.Training
    bounding: wait_and_see.Prepared


@dataclass(frozen=True)
class Exact:
    name: str
    form: Form
    scenarios: int

    @property
    def formulation(self) -> Formulation:
        return Formulation(self.name, self._build, self._read_plan, proves=False)

    def prepare(self, instance: DayAhead) -> Prepared:
        interface.require(instance.settings.solver.name)
        return Prepared(self._training(instance), best.prepare(instance))

    def run(self, prepared: Prepared, job: Job) -> None:
        instance, incumbent, began = prepared.training.instance, job.incumbent, time.monotonic()
        record, offered = prepared.training.start(job), None
        proves = one_sample(instance) and not instance.settings.clustering

        def hear(outcome: Outcome) -> None:
            nonlocal offered
            if outcome.values is not offered:
                offered = outcome.values
                record.offer(_decision(record.first_stage, model))
                incumbent.details["model_objective"] = outcome.objective
            if math.isfinite(outcome.bound):
                incumbent.details["model_bound"] = outcome.bound
                if proves:
                    incumbent.post_bound(outcome.bound, self.name)

        wait_and_see.post_floor(prepared.bounding, job)
        with stoppable(solving := job if proves else job.part(_SOLVING)):
            model = self._model(record.first_stage)
            interface.solve(model, solving, solver=instance.settings.solver.name, listener=hear)
        if not proves:
            seconds = max(time.monotonic() - began, _LEAST_FOR_BOUND)
            best.run(prepared.bounding, job.within_seconds(seconds))

    def _training(self, instance: DayAhead) -> training.Training:
        prepared = training.prepare(instance, affordable(instance, self.scenarios))
        edges, each = prepared.data.edges, 3
        if self.form is not by_counts:
            routes = FirstStage(instance, prepared.data).records
            periods = routes["last"].max(initial=0) - routes["first"].min(initial=1 << 30) + 2
            each += max(periods, 1) * instance.available.max(axis=1).sum()
        if (size := each * (len(edges) * edges[0] + edges[-1] - edges[0])) > MOST_VARIABLES:
            raise InputError(
                f"{self.name} would have about {size:,} variables, and takes {MOST_VARIABLES:,}. "
                "Lower scenarios.training, or use local-search."
            )
        return prepared

    def _model(self, today: FirstStage) -> Any:
        scenarios = scenario_stages(today, range(len(today.data.edges) - 1))
        return two_stage(today.instance, stage(today, today.sequences), scenarios, self.form)

    def _build(self, instance: DayAhead) -> Any:
        return self._model(FirstStage(instance, self._training(instance).data))

    def _read_plan(self, instance: DayAhead, model: Any) -> Plan:
        today = FirstStage(instance, self._training(instance).data)
        return today.to_plan(_decision(today, model))


def _decision(today: FirstStage, model: Any) -> Decision:
    kept = kept_routes(model)
    return today.decision_with([today.sequences[route] for route in kept], list(kept.values()))
