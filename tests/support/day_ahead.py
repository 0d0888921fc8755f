"""Day-ahead instances for the tests."""

import random
import tempfile

import paratransit
from paratransit.validation.case import Case
from paratransit.validation.cases.day_ahead import draw

FLEET = [
    {"id": "car", "count": 1, "seats": 3, "wheelchairs": 0},
    {"id": "van", "count": 1, "seats": 4, "wheelchairs": 1},
]


def trip(id, origin, destination, time, **more):
    """On a line, at 10 minutes a unit. The window is 10 minutes either side of `time`."""
    places = {"pickup_x": origin, "pickup_y": 1, "dropoff_x": destination, "dropoff_y": 1}
    return {"id": id, **places, "pickup_time": time, **more}


def written(requests, vehicles=FLEET, history=None, files=None, **settings):
    tables = {"requests.csv": requests, "vehicles.csv": vehicles}
    if history:
        tables["history.csv"] = history
    given = {"problem": "day-ahead", "travel.speed": 0.1, "rules.window": 20}
    given |= {"rules.ride_constant": 20} | ({} if history else {"late.requests": 0})
    given |= {name.replace("__", "."): value for name, value in settings.items()}
    return Case(given, tables, files or {})


def generated(seed=0, settings=None, **recipe):
    with tempfile.TemporaryDirectory() as folder:
        paratransit.generate("day-ahead", folder, seed=seed, settings=recipe)
        return paratransit.read(folder, settings=settings)


def fixed(scenarios, **settings):
    """Settings under which one sample trains, bounds and prices."""
    return {"scenarios.fresh": 0, "scenarios.training": scenarios, **settings}


def tiny(seed, **settings):
    case = draw(random.Random(seed))
    return Case(case.settings | settings, case.tables, case.files).read()
