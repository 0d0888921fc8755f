"""From a study file to its runs, and all that is refused before any starts."""

import io
import re
from functools import partial
from pathlib import Path

import pytest
from support.studies import DAYS, write

import paratransit
from paratransit import InputError, study
from paratransit.problems.registry import PROBLEMS
from paratransit.studies import sources
from paratransit.studies.enumeration import RunEnumerator
from paratransit.studies.file import BUNDLED, StudyPaths, read_design, seeds_of
from paratransit.studies.fingerprint import fingerprint
from paratransit.studies.output.layouts import check_layouts
from paratransit.studies.plugins import Plugins
from paratransit.studies.running.payloads import Payloads
from paratransit.studies.variants import variants

LNS = DAYS + 'methods = "lns"\n'


def index_of(path, data=None):
    paths = StudyPaths(path, data or path.parent / "data")
    return RunEnumerator(read_design(path), paths, Plugins([]), Payloads(io.BytesIO())).index()


def table(text):
    return LNS + f"[[tables]]\n{text}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DAYS + 'methods = ["lsn", "cutts"]', "methods 1: darp has no method 'lsn'"),
        (DAYS + 'methods = ["lns", "cutts"]', "methods 2: .* Did you mean cuts"),
        ('instances = "days/*"\nmethods = "lns"', r"days/\* matches nothing"),
        ('instances = "{data}/li-lim/*"\nmethods = "lns"', "is absent.*github.*--data"),
        ('instances = "."\nmethods = "lns"', "requests.csv is missing"),
        ('instances = [{generate = "drap"}]\nmethods = "lns"', "no problem 'drap'"),
        ('instances = [{generate = "darp", sweep = {request = [1]}}]\nmethods = "lns"', "requests"),
        ('instances = [{generate = "mine.py:none"}]\nmethods = "lns"', "cannot load"),
        ('instances = [{name = "x"}]\nmethods = "lns"', "either files or generate"),
        (DAYS, "methods is missing"),
        (LNS + "time_limt = 1", "Did you mean time_limit"),
        (LNS + 'time_limit = "long"', "time_limit: give a number"),
        (LNS + "time_limit = nan", "time_limit"),
        (LNS + "time_limit = 10\ntimeout = 5", "before its time limit"),
        (LNS + "seeds = 100_001", "at most 200,000 runs"),
        (LNS + "threads = 0", "threads cannot be 0"),
        (LNS + "sweep = {time_limit = []}", "sweep of time_limit is empty"),
        (LNS + "sweep = {rules.windw = [1]}", "Did you mean rules.window"),
        (LNS + "seeds = = 1", "line 4"),
        (DAYS + '[[methods]]\nname = "lns"\nreference = "x"', "belongs at the top"),
        (DAYS + 'methods = [{name = "cuts", task = "solve"}]', "of the kind 'bound'"),
        (DAYS + 'methods = [{name = "lns", task = "plan"}]', "solve, bound, replay"),
        (DAYS + 'methods = [{name = "lns", task = "replay"}]', "only an online"),
        (DAYS + 'methods = [{name = "cuts", iterations = 5}]', "does not count iterations"),
        (DAYS + 'methods = [{name = "cuts", sweep = {iterations = [5]}}]', "does not count"),
        (DAYS + 'methods = [{name = "lns", only = "pr*"}]', "only matches no instance"),
        (DAYS + 'methods = ["lns", {name = "cuts", label = "lns"}]', "two methods are called lns"),
        (LNS + 'reference = "best.csv"', "best.csv"),
        (LNS + 'reference = {a = "low"}', "'low' is not a number"),
        (table('columns = [{figure = "objectiv"}]'), "tables 1: .* Did you mean objective"),
        (table('columns = [{figure = "open(1)"}]'), "is not a figure"),
        (table('columns = [{figure = "gap", versus = "hsi"}]'), "no method 'hsi'"),
        (table('columns = [{figure = "gap", statistic = "mode"}]'), "choose from: mean"),
        (table('columns = [{printed = "cost"}]'), "printed has no column cost"),
        (table('where = {requests = 4}\ncolumns = [{figure = "gap"}]'), "no run has requests = 4"),
    ],
)
def test_a_mistake_is_reported_before_any_run(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        study(write(tmp_path, text), data=tmp_path / "data")
    assert not (tmp_path / "trial-results").exists()


def test_a_file_that_is_not_a_studys_is_never_replaced(tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(InputError, match="not a study's"):
        study(write(tmp_path, LNS), tmp_path)
    with pytest.raises(InputError, match="not a study's folder"):
        study(tmp_path)


def test_sweeps_make_cases_and_variants(tmp_path):
    text = """
    instances = [{ generate = "soft", name = "day", seeds = [7], sweep = { requests = [2, 3] } }]
    seeds = 2
    sweep = { costs.wait = [0, 1], iterations = [5, 9] }
    methods = [
      { name = "genetic", sweep = [{ genetic.population = 4 }, { genetic.mutation = 0.5 }] },
      { name = "columns", seeds = 1, only = "*=2 *" },
    ]
    """
    index = index_of(write(tmp_path, text))
    assert len({run.key for run in index.runs}) == len(index.runs) == 2 * 2 * 2 * 2 * 2 + 2
    assert index.swept == ["requests", "costs.wait", "iterations"]
    assert len({(run.case, run.problem_key) for run in index.runs}) == 4
    assert len({run.problem_key for run in index.runs}) == 4
    first, bound = index.runs[0], next(run for run in index.runs if run.label == "columns")
    assert first.case == "day requests=2 #7 costs.wait=0"
    assert first.variant == {"iterations": 5, "genetic.population": 4}
    assert (bound.spec.task, bound.variant, bound.spec.limits.iterations) == ("bound", {}, None)


def test_a_reference_holds_only_for_the_problem_that_it_names(tmp_path):
    folder = tmp_path / "odd [name]"
    path = write(folder, 'instances = "*/day"\nmethods = "lns"\nreference = "best.csv"\n')
    for parent in "ab":
        paratransit.generate(
            "darp", folder / parent / "day", settings={"requests": 2, "fixed_cost": 9}
        )
    (folder / "best.csv").write_text(
        "instance,value,proven,vehicles,rules.service\na/day,5,yes,,1\na/day,6,,,\nb/day,7,no,2,\n"
    )
    plain, with_vehicles = (run.reference for run in index_of(path).runs)
    assert (plain.value, plain.proven, with_vehicles.objective) == (6, False, 25)
    path.write_text(path.read_text() + "sweep = { rules.service = [1, 2] }")
    found = [
        run.reference and (run.reference.value, run.reference.proven) for run in index_of(path).runs
    ]
    assert found == [(5, True), None, None, None]


def test_a_users_generator_writes_instances(tmp_path):
    code = """
def halved(folder, seed, size):
    paratransit.generate("darp", folder, seed=seed, settings={"requests": size // 2})
"""
    text = 'methods = "lns"\n[[instances]]\ngenerate = "days.py:halved"\nsweep = { size = [4, 8] }'
    path = write(tmp_path, text)
    (tmp_path / "days.py").write_text("import paratransit" + code)
    found = [(run.instance, run.requests) for run in index_of(path).runs]
    assert found == [("halved size=4 #0", 2), ("halved size=8 #0", 4)]


def test_a_functions_fingerprint_follows_all_that_it_reaches():
    def of(text):
        names = {"__name__": "theirs"}
        exec(f"import numpy\n{text}\ndef method(day): return [Rule().of(day) for _ in day]", names)
        return fingerprint(names["method"])

    text = (
        "W = numpy.array([1, 2])\ndef part(x=3): return W * x\nclass Rule:\n def of(s, d): part()"
    )
    changes = [("2]", "4]"), ("x=3", "x=5"), ("W * x", "W + x"), ("part()", "part(d)")]
    assert of(text) == of("unused = 1\n\n" + text)
    assert len({of(text), *(of(text.replace(*change)) for change in changes)}) == 5
    assert fingerprint(partial(pow, exp=2)) != fingerprint(partial(pow, exp=3))


@pytest.mark.parametrize("name", sorted(path.stem for path in BUNDLED.glob("*.toml")))
def test_bundled_studies_are_sound(name, monkeypatch):
    """Only one seed of each generator is read. Public data is not, so there only methods count."""
    path = BUNDLED / f"{name}.toml"
    design = read_design(path)
    if "{data}" in path.read_text("utf-8"):
        known = {"auto"} | {m.name for problem in PROBLEMS.values() for m in problem.methods}
        assert design.title and {v.method.name for v in variants(design, name)} <= known
        return
    monkeypatch.setattr(sources, "seeds_of", lambda seeds: seeds_of(seeds)[:1])
    check_layouts(index := index_of(path), name)
    assert design.title and index.tables


def test_the_manuals_study_is_sound(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "studies.md").read_text("utf-8")
    first, _, tables = re.findall(r"```toml\n(.*?)```", page, re.DOTALL)
    check_layouts(index := index_of(write(tmp_path, first + tables)), "")
    assert len(index.runs) == 6 * (2 * 2 + 1)
