"""Small days with plans written by hand, so that reports are tested without a solver."""

import csv
from functools import cache
from pathlib import Path

import paratransit
from paratransit import Plan, Route, Stop, Unserved
from paratransit.reports.api import checked_result

RESULTS = Path(__file__).parents[1] / "data" / "results"
PROBLEMS = ("darp", "soft", "multidepot", "online", "two-run", "day-ahead")

AWKWARD = (
    "=1+1",
    "</script><script>document.title='run'</script>",
    "<img src=x onerror=\"document.title='run'\">",
    'O\'Neill "Bo" & <!-- $data',
    "<r><t>rich</t></r>",
    "_x0041_ #N/A",
    "0071",
    "bell\x07escape\x1b",
    "two\nlines",
)

HEADERS = (
    *("id", "pickup_x", "pickup_y", "dropoff_x", "dropoff_y", "pickup_time", "seats"),
    *("Client Name", "PU Address", "DO Address", "Phone"),
)
TRIPS = (
    ("007", 1, 1, 9, 4, "08:00", 1, "Ada Byron", "1 Elm St", "Clinic", "0555 01"),
    ("B", 2, 3, 8, 7, "08:05", 2, "Ben Okri", "2 Oak St", "Mill", "0555 02"),
    ("C", 7, 1, 1, 5, "10:00", 1, "Cy Young", "3 Ash St", "Pool", "0555 03"),
    ("D", 3, 8, 6, 2, "12:00", 1, "Di Prima", "4 Fir St", "Bank", "0555 04"),
    ("E", 5, 5, 2, 9, "14:00", 1, "Ed Ruscha", "5 Yew St", "Shop", "0555 05"),
)
ROUTES = {"van#1": "+007 +B -007 -B +C -C", "van#2": "+D -D"}
"""E is left out, though there is room. No time is a whole minute after the first."""


def save(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def day(folder, problem="darp", trips=TRIPS, headers=HEADERS, vehicles=("van",), count=3):
    folder.mkdir(exist_ok=True)
    save(folder / "requests.csv", [headers, *trips])
    fleet = [(name, count, 0.5, 0.25, 3) for name in vehicles]
    save(folder / "vehicles.csv", [("id", "count", "depot_x", "depot_y", "seats"), *fleet])
    limit = "max_wait = 500\n" if problem == "multidepot" else ""
    (folder / "settings.toml").write_text(f'problem = "{problem}"\n[rules]\nservice = 1\n{limit}')
    return paratransit.read(folder)


def plan_of(instance, routes):
    """From each vehicle's stops: +ID is a pickup, and -ID a drop-off."""
    stops = {
        name: tuple(
            Stop(word[1:], "pickup" if word[0] == "+" else "dropoff")
            for word in (words.split() if isinstance(words, str) else words)
        )
        for name, words in routes.items()
    }
    served = {stop.request for route in stops.values() for stop in route}
    left = tuple(Unserved(r.id) for r in instance.requests if r.id not in served)
    return Plan(tuple(Route(*route) for route in stops.items()), left)


def planned(folder, problem="darp"):
    instance = day(folder, problem)
    return instance, checked_result(instance, plan_of(instance, ROUTES))


def awkward(folder):
    """Each awkward text is an id and a name, and one is a vehicle. The last rider is left out."""
    trips = [
        (text, k, 1, k, 4, 480 + 60 * k, 1, text, "x" * 40_000 if k == 0 else "", "", "")
        for k, text in enumerate(AWKWARD)
    ]
    trips.append(("left <b>out</b>", 1, 1, 2, 2, 480, 9, AWKWARD[1], "", "", ""))
    instance = day(folder, trips=trips, vehicles=(AWKWARD[1],))
    stops = [sign + text for text in AWKWARD for sign in "+-"]
    return instance, checked_result(instance, plan_of(instance, {f"{AWKWARD[1]}#1": stops}))


@cache
def example(problem):
    """A bundled example, and a stored result of 20 iterations of its default search."""
    few = {"scenarios.fresh": 20, "scenarios.training": 5} if problem == "day-ahead" else {}
    instance = paratransit.read(f"example:{problem}", settings=few)
    return instance, checked_result(instance, RESULTS / f"{problem}.json")
