"""Small multi-depot days."""

from functools import cache

from paratransit import Instance
from paratransit.instances.routing import Vehicle
from paratransit.instances.settings import Costs, Rules, Settings
from paratransit.instances.travel.metrics import Plane
from paratransit.instances.travel.speeds import Profile, Scaled
from paratransit.validation.brute_force import optimum
from paratransit.validation.cases.multidepot import random_day


def settings(costs=None, **rules):
    return Settings(problem="multidepot", rules=Rules(**rules), costs=costs or Costs())


@cache
def solved_day(seed):
    day = random_day(seed)
    return day, optimum(day)


def street(*requests, vehicle=None, speeds=None, **rules):
    """Place k is 10 k minutes along a street from the depot."""
    travel = Plane(tuple((10.0 * k, 0.0) for k in range(6)))
    travel = Scaled(travel, Profile.of(speeds), 10) if speeds else travel
    fleet = (vehicle or Vehicle("v#1", 0, ((4,),), fixed_cost=500.0),)
    return Instance(requests, fleet, travel, settings=settings(**rules))
