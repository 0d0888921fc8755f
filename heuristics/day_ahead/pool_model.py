"""The two-stage model of `models.day_ahead`, solved over the heuristic's pools of routes."""

import math
from dataclasses import dataclass
from typing import Any

from paratransit.heuristics.day_ahead import training
from paratransit.heuristics.day_ahead.first_stage import Decision, FirstStage
from paratransit.heuristics.day_ahead.route_pools import scenario_stages, stage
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

MAX_VARIABLES = 600_000


def is_exact(instance: DayAhead) -> bool:
    """Whether the pools hold every route and the sample every scenario."""
    return one_sample(instance) and not instance.settings.clustering


@dataclass(frozen=True)
class PoolModel:
    """A method, for one `form` of the assignment and a default number of training scenarios."""

    name: str
    form: Form
    scenarios: int

    @property
    def formulation(self) -> Formulation:
        return Formulation(self.name, self._build, self._read_plan, proves=False)

    def prepare(self, instance: DayAhead) -> training.Training:
        interface.require(instance.settings.solver.name)
        return self._training(instance)

    def run(self, prepared: training.Training, job: Job) -> None:
        instance, incumbent = prepared.instance, job.incumbent
        best, solver = prepared.start(job), instance.settings.solver.name

        def offer(outcome: Outcome) -> None:
            best.offer(_decision(best.first_stage, model))
            incumbent.details["model_objective"] = outcome.objective

        def post_bound(outcome: Outcome) -> None:
            if math.isfinite(outcome.bound):
                incumbent.details["model_bound"] = outcome.bound
                if is_exact(instance):
                    incumbent.post_bound(outcome.bound, self.name)

        with stoppable(job):
            model = self._model(best.first_stage)
            interface.solve(model, job, solver=solver, on_solution=offer, listener=post_bound)

    def _training(self, instance: DayAhead) -> training.Training:
        prepared = training.prepare(instance, affordable(instance, self.scenarios))
        edges, each = prepared.first_stage.data.edges, 3
        if self.form is not by_counts:
            routes = prepared.first_stage.records
            periods = routes["last"].max(initial=0) - routes["first"].min(initial=1 << 30) + 2
            each += max(periods, 1) * instance.available.max(axis=1).sum()
        if (size := each * (len(edges) * edges[0] + edges[-1] - edges[0])) > MAX_VARIABLES:
            raise InputError(
                f"{self.name} would have about {size:,} variables, and takes {MAX_VARIABLES:,}. "
                "Lower scenarios.training, or use local-search."
            )
        return prepared

    def _model(self, first_stage: FirstStage) -> Any:
        scenarios = scenario_stages(first_stage, range(len(first_stage.data.edges) - 1))
        first = stage(first_stage, first_stage.sequences)
        return two_stage(first_stage.instance, first, scenarios, self.form)

    def _build(self, instance: DayAhead) -> Any:
        return self._model(self._training(instance).first_stage)

    def _read_plan(self, instance: DayAhead, model: Any) -> Plan:
        first_stage = self._training(instance).first_stage
        return first_stage.to_plan(_decision(first_stage, model))


def _decision(first_stage: FirstStage, model: Any) -> Decision:
    kept = kept_routes(model)
    sequences = [first_stage.sequences[route] for route in kept]
    return first_stage.decision_with(sequences, list(kept.values()))
