"""The dispatcher keeps or refuses every rule, and loses no field of a request or a vehicle."""

from dataclasses import fields, is_dataclass, replace

import pytest
from support.online import call, on_a_line

import paratransit
from paratransit import Dispatcher, InputError
from paratransit.dispatch.replay import _columns
from paratransit.instances import rules
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.instances.travel.locator import location_of
from paratransit.problems.online import PROBLEM

VEHICLE = Vehicle("van#1", 3, ((2, 1), (4, 0)), 10.0, 900.0, 500.0, 7.0)
REQUEST = Request("a", End(5, 100.0, 130.0, 2.0), End(9, 105.0, 170.0, 2.0), (2, 1), 45.0, 20.0)
NOT_KEPT = {"Request.notes"}
"""A call has no such columns."""
NOT_KEPT |= {name for rule in rules.RULES for name in rule.fields}
NOT_KEPT -= {name for rule in PROBLEM.rules for name in rule.fields}
"""Nor need it keep the fields of a rule that the on-line problem refuses."""


def values(record, travel):
    """Each field by name, with those of its parts. Places are given as locations."""
    for field in fields(record):
        name, value = f"{type(record).__name__}.{field.name}", getattr(record, field.name)
        if is_dataclass(value):
            yield from values(value, travel)
        elif field.name in ("place", "depot"):
            yield name, location_of(travel, value), field.default
        elif name not in NOT_KEPT:
            yield name, value, field.default


def test_no_field_is_lost_in_a_call_or_a_saved_state(tmp_path):
    day = replace(on_a_line(REQUEST), vehicles=(VEHICLE,))
    given = [*values(REQUEST, day.travel), *values(VEHICLE, day.travel)]
    unset = [name for name, value, default in given if value == default or not value]
    assert not unset, "give these a value in REQUEST or VEHICLE above, so that a loss would show"
    dispatcher = Dispatcher(day, "insertion")
    assert dispatcher.offer("a", **call(5, 9), **_columns(day, REQUEST)).accepted
    dispatcher.save(tmp_path / "state.json")
    state = Dispatcher.restore(day, tmp_path / "state.json")._scheduler.state
    restored, _ = state.plan()
    kept = (values(record, restored.travel) for record in (*restored.requests, *restored.vehicles))
    assert [each for record in kept for each in record] == given


def test_a_rule_that_no_method_lists_is_refused_by_name(monkeypatch):
    def long_service(instance):
        return any(request.pickup.service > 5 for request in instance.requests)

    monkeypatch.setattr(rules, "RULES", list(rules.RULES))
    rules.Rule("long stops", condition=long_service)
    dispatcher = Dispatcher(on_a_line(), "insertion")
    with pytest.raises(InputError, match="insertion cannot honour long stops"):
        dispatcher.offer("a", **call(5, 9, service=6, booked_at=30))
    assert dispatcher.clock == 0 and dispatcher.offer("a", **call(5, 9, service=5)).accepted
    day = on_a_line(Request("b", End(5, service=6), End(9, service=6), (1, 0)))
    with pytest.raises(InputError, match="cannot honour long stops"):
        paratransit.replay(day, bound=False)
