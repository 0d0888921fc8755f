"""Declared rules: every field belongs to one, and no method may ignore one."""

from dataclasses import dataclass, fields, replace

import pytest

import paratransit
from paratransit import InputError, Plan
from paratransit.instances import rules
from paratransit.instances.day_ahead.instance import OwnVehicle
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.instances.rules import DESCRIPTIVE_FIELDS, RULES, Rule, rules_used
from paratransit.instances.two_run.instance import Facility, Rider, Van
from paratransit.problems.problem import Method
from paratransit.problems.registry import PROBLEMS
from paratransit.problems.selection import select_bound, select_search

RECORDS = (Request, End, Vehicle, Rider, Facility, Van, OwnVehicle)
DARP = PROBLEMS["darp"]


@dataclass(frozen=True)
class Escorted(Request):
    escort: bool = False


@pytest.fixture
def escort(monkeypatch):
    """A new rule, which no problem lists yet."""
    monkeypatch.setattr(rules, "RULES", list(RULES))
    return Rule("escorts (escort)", ("Escorted.escort",))


def escorted(problem, escort=True):
    instance = paratransit.read(f"example:{problem}")
    first, *others = instance.requests
    request = Escorted(*(getattr(first, field.name) for field in fields(first)), escort)
    return replace(instance, requests=(request, *others))


def supporting(rule, *names):
    """darp, where the checker and the methods named know the rule."""
    methods = tuple(
        replace(m, honours=DARP.rules | {rule}) if m.name in names else m for m in DARP.methods
    )
    return replace(DARP, rules=DARP.rules | {rule}, methods=methods)


def test_every_field_of_a_request_or_vehicle_belongs_to_a_declared_rule():
    declared = {name for rule in RULES for name in rule.fields}
    existing = {
        f"{record.__name__}.{field.name}"
        for record in RECORDS
        for field in fields(record)
        if field.name not in DESCRIPTIVE_FIELDS
    }
    assert existing == declared


def test_a_rule_is_used_only_where_its_field_is_set(escort):
    assert escort in rules_used(escorted("darp"))
    assert escort not in rules_used(escorted("darp", escort=False))


def test_a_limit_that_cannot_bind_is_not_a_rule_in_use():
    instance = paratransit.read("example:darp")
    for duration, used in ((599, True), (600, False)):
        van = replace(instance.vehicles[0], earliest=0, latest=600, max_duration=duration)
        assert rules.ROUTE_DURATION.used_by(replace(instance, vehicles=(van,))) == used


@pytest.mark.parametrize("problem", ["darp", "soft", "multidepot", "online", "day-ahead"])
def test_a_new_rule_is_refused_wherever_an_instance_is_taken(escort, problem):
    instance = escorted(problem)
    calls = [paratransit.solve, paratransit.bound, paratransit.build_model]
    calls.append(lambda instance: paratransit.check(instance, Plan(())))
    if problem == "online":
        calls += [paratransit.Dispatcher, paratransit.replay]
    for call in calls:
        with pytest.raises(InputError, match="cannot honour escorts"):
            call(instance)


@pytest.mark.parametrize("method", DARP.methods[1:], ids=lambda method: method.name)
def test_a_method_that_does_not_list_a_rule_refuses_it_by_name(escort, monkeypatch, method):
    monkeypatch.setitem(PROBLEMS, "darp", supporting(escort, "lns"))
    call = paratransit.bound if method.role == "bound" else paratransit.solve
    with pytest.raises(InputError, match=f"{method.name} cannot honour .*escorts"):
        call(escorted("darp"), method.name)


def test_auto_picks_only_what_fits(escort, caplog):
    instance = escorted("darp")
    assert select_search(supporting(escort, "ortools"), instance).name == "ortools"
    assert select_bound(supporting(escort, "cuts"), DARP.proof, instance).name == "cuts"
    assert select_bound(supporting(escort), DARP.proof, instance) is None
    assert "no bound that is valid with escorts" in caplog.text


def test_only_a_bound_may_relax_and_only_a_rule_that_cannot_make_plans_cheaper(escort):
    assert Method("b", "bound", "", "", frozenset(), frozenset({escort})).relaxes == {escort}
    for role, rule in (("exact", escort), ("bound", rules.TIME_DEPENDENT_TRAVEL)):
        with pytest.raises(ValueError, match="may not relax"):
            Method("m", role, "", "", frozenset(), frozenset({rule}))


def test_a_problem_warns_of_a_rule_that_is_no_part_of_it(caplog):
    paratransit.check("example:online", Plan(()), settings={"problem": "darp"})
    assert "darp does not use the times of calls (booked_at)" in caplog.text


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_the_default_search_honours_every_rule_of_its_problem(problem):
    assert problem.methods[0].honours == problem.rules
    assert set(rules_used(paratransit.read(f"example:{problem.name}"))) <= problem.rules
