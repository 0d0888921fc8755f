"""Studies whose methods compile nothing."""

import csv
import subprocess
import sys
import time

ALONE = '''
import os, time
import paratransit
from paratransit import Plan, Route, Stop, Unserved

def plan(instance, left_out=0):
    """Each request has a vehicle of its own."""
    served = zip(instance.vehicles, instance.requests[left_out:])
    return Plan(
        tuple(Route(v.name, (Stop(r.id, "pickup"), Stop(r.id, "dropoff"))) for v, r in served),
        tuple(Unserved(r.id) for r in instance.requests[:left_out]),
    )

def timed(instance, left_out=0):
    """With its times, which the timetable's kernel would otherwise be compiled for."""
    routes = []
    for route, r in zip(plan(instance, left_out).routes, instance.requests[left_out:]):
        ride = instance.travel.minutes(r.pickup.place, r.dropoff.place) + r.pickup.service
        first = max(r.pickup.earliest, r.dropoff.earliest - ride, 420)
        stops = Stop(r.id, "pickup", first), Stop(r.id, "dropoff", first + ride)
        routes.append(Route(route.vehicle, stops, first - 15, first + ride + 20))
    return Plan(tuple(routes), plan(instance, left_out).unserved)

def direct(instance):
    trips = ((r.pickup.place, r.dropoff.place) for r in instance.requests)
    return max(instance.travel.distance(*trip) for trip in trips)

paratransit.register("darp", "alone", "heuristic", timed)
paratransit.register("darp", "longest", "bound", direct)
'''
DAYS = 'instances = [{ generate = "darp", seeds = 2, recipe = { requests = 3, vehicles = 3 } }]\n'


def write(folder, text, code=""):
    folder.mkdir(exist_ok=True)
    (folder / "mine.py").write_text(ALONE + code)
    (folder / "trial.toml").write_text('plugins = "mine.py"\n' + text, encoding="utf-8")
    return folder / "trial.toml"


def stored(folder):
    """Each run's file, with when it was written."""
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("runs/[!.]*.json")}


def csv_rows(folder):
    with (folder / "runs.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def started(*words, **options):
    return subprocess.Popen([sys.executable, "-P", *map(str, words)], text=True, **options)


def until(condition, seconds=120):
    give_up = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < give_up
        time.sleep(0.02)
    return found
