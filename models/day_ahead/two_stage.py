"""The two-stage model over a sample: (1), with Q(x) as the mean of (1') over the scenarios."""

from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo

from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.models.day_ahead.assignment import Form, Stage, serve
from paratransit.models.stopping import checkpoint


def two_stage(instance: DayAhead, today: Stage, scenarios: Iterable[Stage], form: Form) -> Any:
    """Each scenario's units begin with today's."""
    model, prices, early = pyo.ConcreteModel("day-ahead"), instance.prices, len(today.fares)
    model.today, model.tomorrow = pyo.Block(), pyo.Block(pyo.NonNegativeIntegers)
    serve(model.today, today, [1] * early, form, instance.available)
    kept, rates = [1 - taxi for taxi in model.today.taxi.values()], (prices.car, prices.van)
    for number, stage in enumerate(scenarios):
        checkpoint()
        block = model.tomorrow[number]
        serve(block, stage, kept + [1] * (len(stage.fares) - early), form, instance.available)
        own = (rates[k] * stage.routes[i].distance * own for (i, k), own in block.own.items())
        block.cost = pyo.Expression(expr=prices.beta * block.fares + sum(own))
    tomorrow = sum(block.cost for block in model.tomorrow.values()) / len(model.tomorrow)
    model.cost = pyo.Objective(expr=model.today.fares + tomorrow)
    return model


def kept_routes(model: Any) -> dict[int, int]:
    """Today's routes that the model's solution keeps, and the kind of vehicle of each."""
    return {i: kind for (i, kind), own in model.today.own.items() if pyo.value(own) > 0.5}
