"""Days whose best plan passes a limit by less than the allowance, which no proof may rule out."""

from pathlib import Path

import pytest

import paratransit

CASES = Path(__file__).parents[1] / "data" / "borderline"


@pytest.mark.parametrize(
    ("case", "methods", "optimum"),
    [
        ("darp-late-dropoff", ["three-index", "event", "cp-sat", "branch-and-price"], 40.0),
        ("darp-no-slack", ["three-index", "event"], 33.988518),
        ("day-ahead-late-dropoff", ["mip", "vehicle-index"], 6.8),
        ("day-ahead-one-scenario", ["sample-average", "wait-and-see"], 0.8),
        ("multidepot-tight-shift", ["columns", "time-indexed"], 66.940234),
        ("multidepot-wait-aboard", ["columns", "time-indexed"], 85.0),
        ("online-late-call", ["mip", "hindsight"], 0.0),
        ("two-run-late-dropoff", ["relaxation", "columns", "mip"], 1.0),
    ],
)
def test_no_proof_is_stricter_than_the_checker(case, methods, optimum, tmp_path):
    found = paratransit.validate(CASES / case, methods, out=tmp_path)
    assert not found.faults and all(record.runs for record in found.methods)
    assert paratransit.bound(CASES / case).bound == pytest.approx(optimum, abs=1e-4)


def test_a_baseline_leaves_out_a_trip_that_is_due_before_its_pickup():
    pytest.importorskip("pyvrp")
    result = paratransit.solve(CASES / "darp-due-before-pickup", "pyvrp", iterations=5, bound=False)
    assert [entry.request for entry in result.plan.unserved] == ["r0"]
