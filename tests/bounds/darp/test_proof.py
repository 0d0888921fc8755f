"""What `auto` runs beside the search."""

import subprocess
import sys
from dataclasses import replace

import pytest

from paratransit import SolverError
from paratransit.bounds.darp import proof
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.models.solver import interface
from paratransit.plans.job import Job
from paratransit.validation.brute_force import optimum
from paratransit.validation.routing import random_instance


@pytest.fixture
def turns(monkeypatch):
    """The seconds that the plain bound was given, each time. It posts nothing."""
    given = []
    monkeypatch.setattr(proof.best, "raise_bound", lambda _, job: given.append(job.seconds_left))
    return given


@pytest.mark.parametrize("seed", range(4))
def test_a_small_day_is_proved(seed, turns):
    instance, job = random_instance(seed, 3, 1 + seed % 2), Job().within_seconds(600)
    proof.run(instance, job)
    assert job.incumbent.bound == pytest.approx(best := optimum(instance))
    assert job.incumbent.upper == pytest.approx(best)
    assert max(turns) <= 1


def test_a_day_with_too_many_events_gets_a_bound(turns):
    job = Job().within_seconds(10)
    proof.run(random_instance(1, 60, 9, slack=9.0), job)
    assert len(turns) == 1 and job.incumbent.plan is None


def test_speeds_that_vary_get_a_bound(turns):
    instance, job = random_instance(1, 3), Job().within_seconds(600)
    proof.run(replace(instance, travel=Scaled(instance.travel, Profile.of({60: 0.5}))), job)
    assert len(turns) == 1 and job.incumbent.plan is None


def test_a_solver_that_fails_gives_way_to_a_bound(turns, monkeypatch, caplog):
    def fail(*_, **__):
        raise SolverError("The solver highs failed.")

    monkeypatch.setattr(interface, "solve", fail)
    proof.run(random_instance(1, 3), Job().within_seconds(600))
    assert turns[-1] > 1
    assert "Going on with a lower bound" in caplog.text


def test_pyomo_is_not_loaded_until_it_is_used():
    code = "import sys, paratransit.bounds.darp.proof; sys.exit('pyomo' in sys.modules)"
    subprocess.run([sys.executable, "-P", "-c", code], check=True)
