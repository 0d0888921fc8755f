"""Small on-line days, and the calls that a booking system would make for them."""

from dataclasses import replace

import paratransit
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.settings import Settings
from paratransit.instances.travel.metrics import Plane

SPACES = ("seats", "wheelchairs")
ONLINE = Settings(problem="online")


def on_a_line(*requests, vans=1, layouts=((2, 0),), **shift):
    """Place k is k minutes from the depot, up to 60."""
    fleet = tuple(Vehicle(f"van#{k + 1}", 0, layouts, **shift) for k in range(vans))
    line = Plane(tuple((float(x), 0.0) for x in range(61)))
    return Instance(requests, fleet, line, SPACES, ONLINE)


def trip(id, origin, destination, opens, closes, **terms):
    return Request(id, End(origin, opens, closes), End(destination), (1, 0), **terms)


def call(origin, destination, **columns):
    return dict(pickup_x=origin, pickup_y=0, dropoff_x=destination, dropoff_y=0, **columns)


def busy_day(folder, seed=0, **recipe):
    """Too many calls for its two vans."""
    recipe = {"requests": 24, "vehicles": 2, "minutes": 100, "most_notice": 40} | recipe
    return paratransit.generate("online", folder, seed=seed, settings=recipe)


def with_requests(instance, requests):
    return replace(instance, requests=tuple(requests))
