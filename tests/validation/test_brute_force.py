from dataclasses import replace

from paratransit.instances.arrays import compatibility
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.metrics import Plane
from paratransit.plans.checker.darp import check
from paratransit.validation.brute_force import optimum


def test_a_rule_that_reads_a_vehicles_name_tells_alike_vehicles_apart(monkeypatch):
    def barred(instance, tour):
        if tour.vehicle.name == "van#1":
            yield tour.broken("barred", None, "nobody may have van#1")

    monkeypatch.setattr(check, "ROUTE_RULES", (*check.ROUTE_RULES, barred))
    monkeypatch.setattr(compatibility, "can_carry", lambda vehicle, _: vehicle.name != "van#1")
    monkeypatch.setattr(compatibility, "_vehicle_key", lambda vehicle: vehicle.name)
    van, street = Vehicle("van#1", 0, ((1,),)), Plane(((0.0, 0.0), (10.0, 0.0)))
    day = Instance((Request("a", End(0), End(1)),), (van, replace(van, name="van#2")), street)
    assert optimum(day) == 20
