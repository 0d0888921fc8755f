"""Small two-run mornings on a line, where a unit is a minute."""

from paratransit.validation.case import Case

FACILITIES = (
    ("P", "A", 0, "08:00", "08:30"),
    ("Q", "A", 6, None, "08:30"),
    ("P", "B", 0, None, "09:30"),
)
MOBILITY = {"a": "ambulatory", "t": "transfer", "w": "wheelchair", "o": "oversized"}


def morning(riders, vans=((1, 6, 2),), facilities=FACILITIES, matrix=None, **rules):
    """A rider is "id run facility mobility place". A van is its count and its layouts."""
    place = (lambda x: {"node": x}) if matrix else (lambda x: {"x": x, "y": 0})
    columns = "count", "seats", "wheelchairs", "alt_seats", "alt_wheelchairs"
    tables = {
        "riders.csv": [
            {"id": id, "run": run, "facility": facility, "mobility": MOBILITY[kind], **place(x)}
            for id, run, facility, kind, x in map(str.split, riders)
        ],
        "facilities.csv": [
            {"id": id, "run": run, **place(x), "earliest": opens, "latest": closes}
            for id, run, x, opens, closes in facilities
        ],
        "vehicles.csv": [
            {"id": id} | dict(zip(columns, van, strict=False))
            for id, van in zip("uvw", vans, strict=False)
        ],
    }
    settings = {"problem": "two-run"} | {f"two_run.{k}": v for k, v in rules.items()}
    if not matrix:
        return Case(settings, tables).read()
    rows = [["node", *range(len(matrix))], *([k, *row] for k, row in enumerate(matrix))]
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    return Case(settings | {"travel.matrix": "m.csv"}, tables, {"m.csv": text}).read()


def plan(*routes, unserved=()):
    """A route is "vehicle run +pickup -dropoff …", and a stop may end in @time."""

    def stop(word):
        id, _, time = word[1:].partition("@")
        kind = "pickup" if word[0] == "+" else "dropoff"
        return {"request": id, "kind": kind, "time": float(time) if time else None}

    return {
        "routes": [
            {"vehicle": vehicle, "run": run, "stops": list(map(stop, stops))}
            for vehicle, run, *stops in map(str.split, routes)
        ],
        "unserved": list(unserved),
    }
