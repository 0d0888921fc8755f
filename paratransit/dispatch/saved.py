"""A dispatcher's state as JSON. docs/dispatcher.md describes it. Later releases must open it."""

import math
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from paratransit.dispatch.state import DrivenStop, State
from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import read_text
from paratransit.instances.routing import End, Request
from paratransit.instances.travel.locator import location_of
from paratransit.plans.checker.online.check import check
from paratransit.plans.plan import Kind

FORMAT = 1

Minutes = Annotated[float, Meta(ge=0)]
Whole = Annotated[int, Meta(ge=0, le=2**63 - 1)]


class SavedEnd(Struct):
    place: tuple[float, float] | str
    earliest: Minutes
    latest: Minutes | None
    service: Minutes


class SavedCall(Struct):
    id: str
    booked_at: Minutes
    status: Literal["accepted", "refused", "cancelled"]
    pickup: SavedEnd
    dropoff: SavedEnd
    load: dict[str, Annotated[int, Meta(ge=0, le=10**9)]]
    max_ride: Minutes | None
    reason: str = ""


class SavedStop(Struct, omit_defaults=True):
    request: str
    kind: Kind
    time: Minutes
    left_at: Minutes | None = None


class SavedVehicle(Struct):
    vehicle: str
    driven: list[SavedStop]
    ahead: list[SavedStop]
    planned_at: Minutes
    left_for_depot: Minutes | None


class Saved(Struct):
    format: int
    method: str
    seed: Whole
    searches: Whole
    clock: Minutes
    ride_constant: float | None
    ride_factor: float | None
    calls: list[SavedCall]
    vehicles: list[SavedVehicle]


class _Header(Struct):
    format: int


def state_to_json(state: State, method: str, seed: int, searches: int) -> str:
    def end(given: End) -> SavedEnd:
        latest = given.latest if given.latest < math.inf else None
        location = location_of(state.locator.travel, given.place)
        return SavedEnd(location, given.earliest, latest, given.service)

    def call(number: int, r: Request) -> SavedCall:
        ends, load = (end(r.pickup), end(r.dropoff)), zip(state.base.spaces, r.load, strict=True)
        saved = SavedCall(r.id, r.booked_at or 0.0, "accepted", *ends, dict(load), r.max_ride)
        if number in state.refused:
            saved.status, saved.reason = "refused", state.refused[number]
        elif number in state.cancelled:
            saved.status = "cancelled"
        return saved

    def stop(number: int, time: float, left_at: float | None = None) -> SavedStop:
        named = state.as_stop(number, time)
        return SavedStop(named.request, named.kind, time, left_at)

    vehicles = [
        SavedVehicle(
            duty.vehicle.name,
            [stop(*driven) for driven in duty.driven],
            list(map(stop, duty.ahead, duty.times)),
            duty.planned_at,
            duty.left_for_depot,
        )
        for duty in state.duties
    ]
    calls = [call(*numbered) for numbered in enumerate(state.calls)]
    ride = _ride_rules(state)
    saved = Saved(FORMAT, method, seed, searches, state.clock, *ride, calls, vehicles)
    return msgspec.json.format(msgspec.json.encode(saved), indent=1).decode() + "\n"


def read_saved(path: Path) -> Saved:
    text = read_text(path)
    try:
        if (format := msgspec.json.decode(text, type=_Header).format) != FORMAT:
            raise InputError(
                f"{path}: this is format {format}, and this release reads format {FORMAT}. "
                "Upgrade paratransit."
            )
        return msgspec.json.decode(text, type=Saved)
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(
            f"{path}: this is not a dispatcher's state ({error}). Give a file that `save` wrote."
        ) from None


def load_state(state: State, saved: Saved, path: Path) -> None:
    """Fill a new state from a saved one. The checker must pass it, on this fleet and this map."""
    if fault := _mismatch(state, saved):
        raise InputError(
            f"{path}: this state does not fit the instance: {fault}. "
            "Restore it with the fleet, the map and the rules that it was saved with."
        )


def _ride_rules(state: State) -> tuple[float | None, float | None]:
    """The promised windows were narrowed by these, so looser ones could break a promise."""
    rules = state.base.settings.rules
    return rules.ride_constant, rules.ride_factor


def _mismatch(state: State, saved: Saved) -> str | None:
    if _ride_rules(state) != (saved.ride_constant, saved.ride_factor):
        return "its promises were made under another ride_constant or ride_factor"
    try:
        _populate(state, saved)
    except KeyError as error:
        return f"{error} is not known"
    verdict = check(*state.plan())
    return None if verdict.feasible else verdict.violations[0].message


def _populate(state: State, saved: Saved) -> None:
    def end(given: SavedEnd) -> End:
        latest = math.inf if given.latest is None else given.latest
        return End(state.locator.place(given.place), given.earliest, latest, given.service)

    def number(stop: SavedStop) -> int:
        return 2 * state.numbers[stop.request] + (stop.kind == "dropoff")

    for call in saved.calls:
        ends = end(call.pickup), end(call.dropoff)
        load = tuple(call.load[space] for space in state.base.spaces)
        c = state.add_call(Request(call.id, *ends, load, call.max_ride, call.booked_at))
        if call.status == "refused":
            state.refused[c] = call.reason
        elif call.status == "cancelled":
            state.cancelled.add(c)
    duties, open_stops = {duty.vehicle.name: duty for duty in state.duties}, set()
    for vehicle in saved.vehicles:
        if not (vehicle.driven or vehicle.ahead or vehicle.vehicle in duties):
            continue
        duty = duties.pop(vehicle.vehicle)
        for stop in vehicle.driven:
            state.drive(duty, DrivenStop(number(stop), stop.time, stop.left_at or 0.0))
        duty.ahead, duty.times = list(map(number, vehicle.ahead)), [s.time for s in vehicle.ahead]
        duty.planned_at, duty.left_for_depot = vehicle.planned_at, vehicle.left_for_depot
        open_stops |= {*duty.ahead, *(driven.stop for driven in duty.driven[-1:])}
    # In the order of the calls, so that every travel time is rounded as it first was.
    state.allocate_slots(*sorted(open_stops))
    state.clock = saved.clock
