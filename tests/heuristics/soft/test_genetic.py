from collections import Counter

import numpy as np
import pytest

import paratransit
from paratransit import InputError
from paratransit.heuristics.soft.genetic import method
from paratransit.heuristics.soft.genetic.evolution import cross, mutate, roulette
from paratransit.heuristics.soft.genetic.method import SEPARATIONS, Evolution
from paratransit.kernels.jit import lean_kernel
from paratransit.plans.sequences import to_sequences
from paratransit.validation.cases.soft import soft_instance


@lean_kernel
def spin(population):
    return roulette(population)


@lean_kernel
def breed(day, population, crossing):
    if crossing:
        cross(day, population, 1, 2)
    else:
        mutate(day, population, 2)


def evolution(size, seed=0, derive=True):
    settings = {"population": size, "derive_windows": derive}
    instance = paratransit.read("example:soft", settings={"genetic": settings})
    made = Evolution(instance, seed)
    for _ in range(size):
        made.add_member()
    return made


def nearest_neighbour_route(instance, vehicle, cluster):
    """Section 4 with sets, for constant speeds, one kind of space and one ride limit."""
    n, weight = len(instance.requests), SEPARATIONS[instance.settings.genetic.derive_windows]
    ends, windows = {}, {}
    for r in cluster:
        request = instance.requests[r]
        a, b = ends[r], ends[n + r] = request.pickup, request.dropoff
        least = a.service + instance.travel.minutes(a.place, b.place)
        most = a.service + request.max_ride
        windows[r] = max(a.earliest, b.earliest - most), min(a.latest, b.latest - least)
        windows[n + r] = max(b.earliest, a.earliest + least), min(b.latest, a.latest + most)
        if not instance.settings.genetic.derive_windows:
            windows[r], windows[n + r] = (a.earliest, windows[r][1]), (b.earliest, b.latest)

    def go(state, stop):
        route, soonest, latest = state
        place, service = (
            (ends[route[-1]].place, ends[route[-1]].service) if route else (vehicle.depot, 0)
        )
        minutes, (opens, closes) = instance.travel.minutes(place, ends[stop].place), windows[stop]
        soonest, latest = soonest + service + minutes, latest + service + minutes
        violation = max(opens - latest, 0) - max(soonest - closes, 0)
        soonest = max(soonest, opens)
        after = [*route, stop], soonest, max(min(latest, closes), soonest)
        return (
            after,
            minutes + weight.in_nearness * violation,
            minutes + weight.in_cost * abs(violation),
        )

    def nearest(state):
        aboard = [r for r in cluster if r in state[0] and n + r not in state[0]]
        waiting = [r for r in cluster if r not in state[0] and len(aboard) < vehicle.layouts[0][0]]
        return sorted([n + r for r in aboard] + waiting, key=lambda stop: go(state, stop)[1])

    def ahead(state, moves):
        if not moves or not nearest(state):
            return 0
        after, _, cost = go(state, nearest(state)[0])
        return cost + ahead(after, moves - 1)

    state = go(([], vehicle.earliest, np.inf), min(cluster, key=lambda r: windows[r][1]))[0]
    while candidates := nearest(state)[:4]:
        state = min(
            (go(state, stop)[0] for stop in candidates), key=lambda after: round(ahead(after, 3), 7)
        )
    return state[0]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.plain_python
def test_routes_are_those_of_the_plain_heuristic(seed):
    made = evolution(2, seed, derive=seed % 2 == 1)
    plan, cost = made.best()
    assert cost == pytest.approx(paratransit.check(made.instance, plan).objective)
    sequences = to_sequences(made.instance, plan)
    for vehicle in made.vehicles:
        cluster = sorted(stop for stop in sequences[vehicle.name] if stop < 30)
        assert sequences[vehicle.name] == nearest_neighbour_route(made.instance, vehicle, cluster)


def test_the_roulette_wheel_favours_low_cost():
    population = evolution(3).population
    population.fitness["cost"][:3] = 100, 400, 200
    spins = Counter(spin(population) for _ in range(7000))
    assert [spins[k] for k in range(3)] == pytest.approx([4000, 1000, 2000], rel=0.1)


def test_crossover_takes_two_genes_in_five_of_one_row_from_the_second_parent():
    made = evolution(2)
    genes, moved = made.population.genes, []
    genes[1] = -1  # every row of the second parent is empty, so its genes empty the child's row
    for _ in range(1000):
        genes[2] = before = np.arange(30) % 3
        breed(made.router.data, made.population, True)
        assert len(set(before[genes[2] != before])) <= 1 and set(genes[2]) <= {0, 1, 2}
        moved.append((genes[2] != before).sum())
    assert np.mean(moved) == pytest.approx(0.4 * 10, rel=0.05)


@pytest.mark.plain_python
def test_mutation_moves_one_request_to_another_cluster():
    made = evolution(2)
    genes = made.population.genes
    for _ in range(50):
        genes[2] = genes[0]
        breed(made.router.data, made.population, False)
        assert (genes[2] != genes[0]).sum() == 1


def test_an_offspring_replaces_one_of_the_dearest_tenth():
    made = evolution(50)
    costs = made.population.fitness["cost"][:50]
    for _ in range(200):
        before = costs.copy()
        made.breed(1)
        changed = before[costs != before]
        assert len(changed) <= 1 and all(changed >= np.sort(before)[-5])


def test_an_offspring_that_repeats_its_parent_is_mutated():
    instance = paratransit.read("example:soft", settings={"genetic.mutation": 0})
    made = Evolution(instance, 0)
    made.population.genes[:] = 0
    for _ in range(50):
        made.add_member()
    for _ in range(10):
        made.breed(1)
        assert (made.population.genes[:50] == made.population.genes[50]).all(axis=1).sum() == 1


def test_a_halted_evolution_routes_nothing_more():
    made = evolution(2)
    made.router.tour.halt[0] = 1
    plan, cost = made.best()
    assert (plan.routes, len(plan.unserved), cost) == ((), 30, 0)


def test_a_large_day_s_first_clusters_are_drawn_at_once_and_fit(monkeypatch):
    monkeypatch.setattr(method, "_MAX_DRAWS", 0)
    result = paratransit.solve(
        "example:darp", "genetic", iterations=5, bound=False, settings={"problem": "soft"}
    )
    assert result.status == "feasible" and len(result.plan.routes) > 3


def test_it_runs_table_3_by_default_and_repeats():
    instance = soft_instance(0, 8, 2)
    first, again = (paratransit.solve(instance, "genetic", bound=False, seed=3) for _ in range(2))
    assert first.details["iterations"] == 15_000
    assert first.plan == again.plan
    brief = paratransit.solve(instance, "genetic", bound=False, settings={"genetic.iterations": 7})
    assert brief.details["iterations"] == 7
    with pytest.raises(InputError, match=r"genetic\.population"):
        paratransit.solve(instance, "genetic", settings={"genetic.population": 1})
