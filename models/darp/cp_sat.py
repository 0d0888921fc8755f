"""Routes as circuits through the depot, solved by CP-SAT, which shares no code with HiGHS.

CP-SAT takes whole numbers. Every time and cost is rounded in the plan's favour, so no plan is lost
and every bound holds. A route that is in time only by that favour is forbidden, and the model is
solved again.
"""

import math
import threading
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.arrays.pruning import Pruned
from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.instances.routing import Instance, Vehicle
from paratransit.models.processes.method import run_in_child
from paratransit.models.size_limits import refuse_past, refuse_unfit
from paratransit.models.stopping import checked, checkpoint, stoppable
from paratransit.plans.job import Job
from paratransit.plans.result import SolverError
from paratransit.plans.sequences import to_plan, to_sequences
from paratransit.plans.timetables.hard import timetabled

NAME = "cp-sat"
MAX_LITERALS = 100_000
MAX_LITERALS_IN_THREAD = 10_000
"""On more, CP-SAT's presolve can ignore a stop for seconds, so it runs in a process."""
TICKS = 100_000
"""Units of time in a minute."""


def prepare(instance: Instance) -> None:
    refuse_unfit(instance, NAME)
    refuse_past(NAME, _literal_count(instance), MAX_LITERALS, "choices")


def run(instance: Instance, job: Job) -> None:
    if _literal_count(instance) > MAX_LITERALS_IN_THREAD:
        run_in_child(_solve, instance, job)
    else:
        _solve(instance, job)


def _literal_count(instance: Instance) -> int:
    data = pack(instance)
    return int(data.pruned.arcs.sum()) + 3 * len(data.requests) * len(data.fleet)


def _solve(instance: Instance, job: Job) -> None:
    pruned = pack(instance).pruned
    if not instance.requests:
        job.incumbent.post_plan(to_plan(instance, {}), 0.0)
        job.incumbent.post_bound(0.0, NAME)
    elif pruned.hopeless:
        job.incumbent.post_bound(math.inf, NAME)
    else:
        with stoppable(job):
            circuits = Circuits(instance, pruned)
            while not job.over and (late := _search(circuits, job)):
                for vehicle, route in late:
                    circuits.forbid(vehicle, route)


def _down(minutes: float) -> int:
    """A lower limit in ticks."""
    return math.floor(minutes * TICKS)


def _up(minutes: float) -> int:
    """An upper limit in ticks."""
    return math.ceil((minutes + PROOF_ALLOWANCE) * TICKS)


class Circuits:
    """Node 0 is every depot, and node i + 1 is stop i."""

    def __init__(self, instance: Instance, pruned: Pruned) -> None:
        self.instance, self.pruned, self.model = instance, pruned, cp_model.CpModel()
        self.fleet, self.n = pack(instance).fleet, len(instance.requests)
        model, stops, n = self.model, pruned.stops, self.n
        windows = zip(stops.earliest, stops.latest, strict=True)
        self.time = [model.new_int_var(_down(a - PROOF_ALLOWANCE), _up(b), "") for a, b in windows]
        self.owner = [model.new_int_var(0, len(self.fleet) - 1, "") for _ in range(n)]
        most = np.max([layout for v in self.fleet for layout in v.layouts], axis=0).tolist()
        self.load = [[model.new_int_var(0, room, "") for room in most] for _ in range(2 * n)]
        arcs = checked(np.argwhere(pruned.arcs).tolist())
        self.arcs = {(i, j): model.new_bool_var("") for i, j in arcs}
        self.opens: dict[tuple[int, Vehicle], Any] = {}
        self.closes: dict[tuple[int, Vehicle], Any] = {}
        self.costs: list[tuple[float, Any]] = []
        self._add_arcs()
        for number, vehicle in enumerate(self.fleet):
            self._add_vehicle(number, vehicle)
        circuit = [(i + 1, j + 1, arc) for (i, j), arc in self.arcs.items()]
        for r in range(n):
            first, last = model.new_bool_var(""), model.new_bool_var("")
            model.add(first == sum(self.opens[r, vehicle] for vehicle in self.fleet))
            model.add(last == sum(self.closes[n + r, vehicle] for vehicle in self.fleet))
            circuit += [(0, r + 1, first), (n + r + 1, 0, last)]
        model.add_multiple_circuit(circuit)
        # The objective comes back as a double, which holds whole numbers up to 9e15.
        self.scale = min(1e9, 1e15 / (3 * n * max(1.0, *(cost for cost, _ in self.costs))))
        model.minimize(sum(math.floor(cost * self.scale) * x for cost, x in self.costs))

    def _add_arcs(self) -> None:
        model, stops, n, time = self.model, self.pruned.stops, self.n, self.time
        position = [model.new_int_var(1, 2 * n, "") for _ in range(2 * n)]
        for r in range(n):
            least = stops.service[r] + self.pruned.quickest(stops.place[r], stops.place[n + r])
            # Each leg on the way may lose a tick to rounding.
            model.add(time[n + r] - time[r] >= max(_down(least) - 2 * n, 0))
            model.add(time[n + r] - time[r] <= _up(stops.service[r] + stops.ride_limit[r]))
            if _down(least) <= 2 * n:
                model.add(position[n + r] > position[r])
            for aboard, party in zip(self.load[r], stops.load[r].tolist(), strict=True):
                model.add(aboard >= party)
        for (i, j), arc in self.arcs.items():
            checkpoint()
            leg = stops.place[i], stops.place[j]
            ticks = _down(stops.service[i] + self.instance.travel.minutes(*leg))
            model.add(time[j] >= time[i] + ticks).only_enforce_if(arc)
            model.add(self.owner[j % n] == self.owner[i % n]).only_enforce_if(arc)
            if not ticks:
                model.add(position[j] > position[i]).only_enforce_if(arc)
            for s, change in enumerate(stops.load[j].tolist()):
                model.add(self.load[j][s] == self.load[i][s] + change).only_enforce_if(arc)
            self.costs.append((self.instance.travel.distance(*leg), arc))

    def _add_vehicle(self, number: int, vehicle: Vehicle) -> None:
        model, stops, n, travel = self.model, self.pruned.stops, self.n, self.instance.travel
        last = _up(max(min(vehicle.latest, self.pruned.horizon), vehicle.earliest))
        start, end = (model.new_int_var(_down(vehicle.earliest), last, "") for _ in range(2))
        if math.isfinite(vehicle.max_duration):
            model.add(end - start <= _up(vehicle.max_duration))
        layouts = [model.new_bool_var("") for _ in vehicle.layouts]
        model.add_exactly_one(layouts)
        for r in range(n):
            checkpoint()
            serves, opens, closes = (model.new_bool_var("") for _ in range(3))
            self.opens[r, vehicle], self.closes[n + r, vehicle] = opens, closes
            model.add(self.owner[r] == number).only_enforce_if(serves)
            model.add(self.owner[r] != number).only_enforce_if(~serves)
            model.add_implication(opens, serves)
            model.add_implication(closes, serves)
            out, home = (vehicle.depot, stops.place[r]), (stops.place[n + r], vehicle.depot)
            model.add(self.time[r] >= start + _down(travel.minutes(*out))).only_enforce_if(opens)
            back = _down(stops.service[n + r] + travel.minutes(*home))
            model.add(end >= self.time[n + r] + back).only_enforce_if(closes)
            self.costs.append((vehicle.fixed_cost + travel.distance(*out), opens))
            self.costs.append((travel.distance(*home), closes))
            for chosen, layout in zip(layouts, vehicle.layouts, strict=True):
                for aboard, room in zip(self.load[r], layout, strict=True):
                    model.add(aboard <= room).only_enforce_if(serves, chosen)
        model.add_at_most_one(self.opens[r, vehicle] for r in range(n))

    def _literals(self, vehicle: Vehicle, route: list[int]) -> list[Any]:
        ends = [self.opens[route[0], vehicle], self.closes[route[-1], vehicle]]
        return ends + [self.arcs[arc] for arc in pairwise(route)]

    def forbid(self, vehicle: Vehicle, route: list[int]) -> None:
        self.model.add_bool_or(~literal for literal in self._literals(vehicle, route))

    def hint(self, sequences: dict[str, list[int]]) -> None:
        self.model.clear_hints()
        driven = {arc for route in sequences.values() for arc in pairwise(route)}
        for arc, literal in self.arcs.items():
            self.model.add_hint(literal, arc in driven)
        for kind in self.pruned.kinds:
            routes = filter(None, (sequences.get(vehicle.name) for vehicle in kind))
            for vehicle, route in zip(kind, routes, strict=False):
                self.model.add_hint(self.opens[route[0], vehicle], True)


class _SolutionCallback(cp_model.CpSolverSolutionCallback):
    def __init__(self, circuits: Circuits, job: Job) -> None:
        super().__init__()
        self.circuits, self.incumbent = circuits, job.incumbent
        self.late: list[tuple[Vehicle, list[int]]] = []

    def on_solution_callback(self) -> None:
        circuits, routes = self.circuits, {}
        after = {i: j for (i, j), arc in circuits.arcs.items() if self.boolean_value(arc)}
        for (stop, vehicle), opens in circuits.opens.items():
            if self.boolean_value(opens):
                route = routes[vehicle.name] = [stop]
                while route[-1] in after:
                    route.append(after[route[-1]])
                try:
                    timetabled(circuits.instance, to_plan(circuits.instance, {vehicle.name: route}))
                except SolverError:
                    self.late.append((vehicle, route))
        if self.late:
            self.stop_search()
        else:
            cost = sum(cost for cost, x in circuits.costs if self.boolean_value(x))
            self.incumbent.post_plan(to_plan(circuits.instance, routes), cost)


def _search(circuits: Circuits, job: Job) -> list[tuple[Vehicle, list[int]]]:
    """Post plans and bounds. Gives the routes that turned out to have no timetable."""
    if (start := job.incumbent.plan) is not None and not start.unserved:
        circuits.hint(to_sequences(circuits.instance, start))
    solver, callback = cp_model.CpSolver(), _SolutionCallback(circuits, job)
    ended = threading.Event()

    def post_bound(scaled: float) -> None:
        job.incumbent.post_bound(scaled / circuits.scale, NAME)

    solver.parameters.num_workers = job.threads
    solver.parameters.random_seed = job.seed % 2**31
    solver.parameters.relative_gap_limit = job.gap
    solver.parameters.max_time_in_seconds = job.seconds_left
    solver.parameters.catch_sigint_signal = False
    solver.best_bound_callback = post_bound

    def stop_when_over() -> None:
        while not ended.wait(0.05):
            if job.over:
                solver.stop_search()

    threading.Thread(target=stop_when_over, daemon=True).start()
    try:
        status = solver.solve(circuits.model, callback)
    finally:
        ended.set()
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT does not take the model: {circuits.model.validate()}.")
    if status == cp_model.INFEASIBLE:
        post_bound(math.inf)
    elif status != cp_model.UNKNOWN:
        post_bound(solver.best_objective_bound)
    return callback.late
