import math
from dataclasses import replace
from pathlib import Path

import pytest

import paratransit
from paratransit import Plan, Route
from paratransit.heuristics.darp import lns
from paratransit.heuristics.darp.lns import set_up
from paratransit.heuristics.lns.fragments import RoutePool
from paratransit.heuristics.lns.worker import Snapshot
from paratransit.plans.job import Job
from paratransit.plans.sequences import to_plan
from paratransit.validation.brute_force import optimum
from paratransit.validation.routing import random_instance


def search(instance, iterations=5000, **options):
    return paratransit.solve(instance, "lns", iterations=iterations, bound=False, **options)


@pytest.mark.parametrize("metric", [True, False])
def test_reaches_the_brute_force_optimum(metric):
    for seed in range(18):
        instance = random_instance(seed, 4 if seed < 1 else 3, 1 + seed % 3, metric)
        best, result = optimum(instance), search(instance, threads=1)
        if math.isinf(best):
            assert result.status == "partial", seed
        else:
            assert (result.status, result.objective) == ("feasible", pytest.approx(best)), seed


def test_larger_mixed_days_pass_the_checker_at_the_cost_that_the_engine_claims():
    for seed in range(12):
        instance = random_instance(seed, 90, 4 + 3 * seed, metric=seed % 2)
        job = Job(iterations=3000, seed=seed, threads=2)
        lns.run(lns.prepare(instance), job)
        verdict = paratransit.check(instance, job.incumbent.plan)
        assert verdict.violations == ()
        assert verdict.objective == pytest.approx(job.incumbent.cost)


@pytest.mark.parametrize("threads", [1, 3])
def test_the_same_seed_repeats(threads):
    first, again, other = (search("example:darp", 800, seed=s, threads=threads) for s in (1, 1, 2))
    assert first.plan == again.plan != other.plan


@pytest.mark.parametrize("iterations", [0, 1, 2])
def test_next_to_no_iterations_still_give_a_plan(iterations):
    assert search("example:darp", iterations).plan.routes


def test_a_start_is_improved_and_never_made_worse():
    poor, good = search("example:darp", 0), search("example:darp", 20_000)
    assert search("example:darp", 2000, start=poor).objective < poor.objective
    assert search("example:darp", 50, start=good, seed=5).objective <= good.objective


def test_a_broken_start_is_repaired(caplog):
    first, *others = search("example:darp").plan.routes
    broken = Plan((Route(first.vehicle, first.stops[::-1]), *others, Route("bus#9", first.stops)))
    assert search("example:darp", start=broken).status == "feasible"
    assert "starting plan breaks" in caplog.text


def test_reaches_the_optimum_of_a_benchmark():
    result = search(Path(__file__).parents[2] / "data" / "a4-40.txt", 50_000, threads=1)
    assert result.objective == pytest.approx(557.69, abs=0.01)


def test_a_vehicle_is_saved_at_the_cost_of_a_longer_drive(tmp_path):
    free = paratransit.generate("darp", tmp_path, settings={"requests": 60, "vehicles": 12})
    dear = replace(free, vehicles=tuple(replace(v, fixed_cost=1e4) for v in free.vehicles))
    short, few = search(free, 40_000, threads=1), search(dear, 40_000, threads=1)
    assert len(few.plan.routes) < len(short.plan.routes)
    assert few.terms["distance"] > short.terms["distance"]
    crowd = replace(free.requests[0], id="crowd", load=(99, 0))
    partial = search(replace(dear, requests=(*dear.requests, crowd)), 40_000, threads=1).plan
    assert len(partial.unserved) == 1 and len(partial.routes) < len(short.plan.routes)


def test_recombination_gives_checked_plans_that_beat_their_parents():
    gains = []
    for seed in range(8):
        instance = random_instance(seed, 14, 5, metric=seed % 3, slack=1.5)
        setup, pool = set_up(instance), RoutePool(14)
        parents = [search(instance, 6, seed=k, threads=1) for k in range(8)]
        found = [
            Snapshot(len(p.plan.unserved), p.objective, setup.routes(p.plan), ()) for p in parents
        ]
        for parent in found:
            pool.add(parent)
        routes = lns.Recombiner(setup)(pool, min(found), Job())
        child = to_plan(instance, dict(zip(setup.names, routes, strict=True)))
        verdict = paratransit.check(instance, child)
        assert (verdict.violations, len(child.unserved)) == ((), min(found).unserved), seed
        gains.append(min(found).cost - verdict.objective)
    assert min(gains) > -1e-6 and max(gains) > 1


def test_recombination_takes_the_valid_fragments_of_the_bounds_columns():
    instance = paratransit.read(Path(__file__).parents[2] / "data" / "a2-16.txt")
    setup, job = set_up(instance), Job()
    poor, good = search(instance, 1, threads=1), search(instance, threads=1)
    routes = zip(setup.names, setup.routes(good.plan), strict=True)
    everyone_at_once = setup.names[0], list(range(32))
    job.incumbent.columns = [everyone_at_once, *((name, list(stops)) for name, stops in routes)]
    start = Snapshot(len(poor.plan.unserved), poor.objective, setup.routes(poor.plan), ())
    linked = lns.Recombiner(setup)(RoutePool(16), start, job)
    child = to_plan(instance, dict(zip(setup.names, linked, strict=True)))
    verdict = paratransit.check(instance, child)
    assert verdict.feasible and verdict.objective <= good.objective + 1e-6 < poor.objective
