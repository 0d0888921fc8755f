"""Gaps, tables and the page, from runs made up for the purpose and from a frozen folder."""

import csv
import io
import json
import shutil
import subprocess
from pathlib import Path

import pytest
from scipy import stats

from paratransit import InputError, study
from paratransit.studies.file import Column, Layout, Limits
from paratransit.studies.folder import Entry, PlanSummary, Record, Reference, Run, RunSpec
from paratransit.studies.output.formats import as_csv, as_html, as_latex, as_markdown
from paratransit.studies.output.layouts import build_table
from paratransit.studies.output.page import page
from paratransit.studies.output.pairs import differences, half_width
from paratransit.studies.output.plots import plots
from paratransit.studies.output.rows import build_rows
from paratransit.studies.output.standard import standard_tables

FROZEN = Path(__file__).parents[2] / "stored" / "format-1" / "study"
NASTY = '=1+1 & 100% $x_y^2$ #{a} ~\\input{no} [|] "é" ø α 東 </script><img src=x onerror=alert(1)>'


def run(case, method, cost=None, seed=0, *, unserved=0, outcome="done", known=None, **result):
    task = "bound" if cost is None and "bound" in result else "solve"
    spec = RunSpec(instance="0", task=task, method=method, seed=seed, limits=Limits())
    names = {
        "instance": case,
        "case": case,
        "label": method,
        "problem": result.pop("problem", "darp"),
    }
    entry = Entry(key="0", spec=spec, problem_key=case, reference=known, requests=4, **names)
    status = "unknown" if cost is None else "partial" if unserved else "feasible"
    plan = None if cost is None else PlanSummary([{}] * unserved)
    history = [(0.1, 0, cost and 2 * cost, None), (0.5, unserved, cost, result.get("bound"))]
    how = Run(outcome=outcome, history=history, message=NASTY * (outcome != "done"))
    seconds = 1.0 if outcome == "done" else None
    return entry, Record(how, status, cost, plan=plan, seconds=seconds, **result)


def rows_of(*runs):
    return build_rows(*map(list, zip(*runs, strict=True)))


@pytest.mark.parametrize(
    ("known", "bound", "against", "above", "share"),
    [
        (None, None, "best found", 20, None),
        (None, 80, "bound", 50, 80),
        (None, 100, "optimum", 20, 100),
        (Reference(96), 48, "best known", 25, 50),
        (Reference(96, True), 48, "optimum", 25, 50),
        (Reference(101), 100, "optimum", 20, 100),
        (Reference(6, False, 9, 96), 48, "best known", 25, 50),
    ],
)
def test_every_gap_says_what_it_is_against(known, bound, against, above, share):
    runs = [run("a", "x", 120, known=known), run("a", "y", 100, known=known, bound=bound)]
    (first, second, partial), conflicts = rows_of(*runs, run("a", "z", 1, unserved=1, known=known))
    assert (first["against"], first["above"]) == (against, pytest.approx(above))
    assert second["bound_share"] == pytest.approx(share)
    assert partial["above"] is None and not conflicts


def test_a_bound_or_an_optimum_that_a_plan_beats_is_reported_and_not_used():
    (plan, _), conflicts = rows_of(run("a", "x", 100), run("a", "low", bound=110))
    assert plan["against"] == "best found" and "above a checked plan" in conflicts[0]
    (plan,), conflicts = rows_of(run("a", "x", 100, known=Reference(110, True)))
    assert plan["against"] == "best known" and "below the given optimum" in conflicts[0]


def test_estimates_compare_across_seeds_and_refusals_count_on_line():
    sampled = [
        run("a", "x", cost, seed, interval=(0, 1), bound=105)
        for seed, cost in enumerate((100, 210))
    ]
    rows, conflicts = rows_of(*sampled)
    assert [(r["against"], r["above"]) for r in rows] == [("best found", 0), ("best found", 110)]
    assert not conflicts
    rows, _ = rows_of(run("a", "x", 3, unserved=3, bound=2, problem="online"))
    assert rows[0]["above"] == 50


def test_one_statistical_bound_serves_every_seed():
    plans = [run("a", "x", 120, seed, interval=(0, 1)) for seed in range(2)]
    rows, _ = rows_of(*plans, run("a", "low", bound=100, details={"bound_confidence": 0.95}))
    assert [(row["against"], row["above"]) for row in rows[:2]] == [("bound", 20)] * 2


def test_the_bound_of_a_changed_model_is_no_yardstick():
    changed = {"bound": 110, "details": {"model_status": "optimal"}}
    rows, _ = rows_of(run("a", "x", 120), run("a", "mine", 110, **changed))
    assert rows[0]["against"] == "best found"
    known = {"known": Reference(100)}
    assert not rows_of(run("a", "x", 100, **known), run("a", "mine", 110, **changed, **known))[1]


def test_refusals_above_a_bound_of_zero_are_not_put_down_to_a_partial_plan():
    rows, _ = rows_of(*(run("a", name, 3, unserved=3, bound=0, problem="online") for name in "xy"))
    text = as_markdown("", standard_tables(rows, [], []))
    assert "partial" not in text and "left requests out" not in text


def mixed():
    return rows_of(
        *(run("a", "x", 100), run("a", "x", 120, 1), run("a", "y", 99), run("a", "y", 99, 1)),
        *(
            run("b", "x", 200),
            run("b", "x", 10, 1, unserved=2),
            run("b", "y", 150),
            run("b", "y", 150, 1),
        ),
        *(run("c", "x", 50), run("c", "x", 50, 1), run("c", "y", 40), run("c", "y", 40, 1)),
        *(
            run("d", "x", 10),
            run("d", "x", 10, 1),
            run("d", "y", outcome="hung"),
            run("d", "y", None, 1, outcome="hung"),
        ),
    )[0]


def test_no_run_drops_out_of_a_mean_in_silence():
    columns = [
        Column(figure="objective", digits=0),
        Column(figure="objective / requests", method="x", statistic="best", digits=1),
        Column(figure="objective", method="y", versus="x", digits=0),
        Column(figure="unserved", method="x", statistic="sum"),
        Column(printed="paper"),
    ]
    layout = Layout(columns=columns, total="mean", printed="case, paper\nb, 1.5\na, 2.25")
    assert build_table(layout, mixed()).body == [
        ["a", "110", "99", "25.0", "-10", "0", "2.25"],
        ["b", "200 (1 of 2)", "150", "50.0 (1 of 2)", "–", "2", "1.50"],
        ["c", "50", "40", "12.5", "-20", "0", "–"],
        ["d", "10", "hung", "2.5", "–", "0", "–"],
        [
            "Mean",
            "92 (7 of 8)",
            "96 (6 of 8)",
            "22.5 (7 of 8)",
            "-15 (2 of 4)",
            "0.5",
            "1.88 (2 of 4)",
        ],
    ]
    summary = standard_tables(mixed(), [], [])[0]
    assert summary.header[:5] == ["Method", "Runs", "Feasible", "Partial", "Hung"]
    assert [line[:5] for line in summary.body] == [list("x8710"), list("y8602")]


def test_paired_intervals_are_students():
    (found,) = differences(mixed(), "objective")
    assert (found.values, found.left_out) == (pytest.approx([-10, -20]), 2)
    low, high = stats.ttest_1samp(found.values, 0).confidence_interval()
    assert half_width(found.values) == pytest.approx((high - low) / 2)
    rows, _ = rows_of(
        *(run("a", m, c, s) for m, s, c in [("x", 0, 0), ("x", 1, 2), ("y", 0, 1), ("y", 1, 5)])
    )
    (found,) = differences(rows, "objective")
    assert (found.values, found.percent, found.unit) == ([1, 3], False, "seed")


def test_a_failed_run_never_counts_in_a_profile():
    drawn = {plot.title: plot for plot in plots(mixed())}
    x, y = drawn["Performance profile: cost"].charts[""]["data"]
    assert (x["y"][0], x["y"][-1], y["y"][0], y["y"][-1]) == (25, 87.5, 75, 75)
    assert x["x"][-2] == pytest.approx(200 / 150)


def nasty():
    runs = [
        run(f"{k}{NASTY}" if k < 2 else f"[day {k}", m, 10 + k) for k in range(45) for m in "x*"
    ]
    rows, _ = rows_of(*runs, run(f"0{NASTY}", NASTY, outcome="failed"), run(f"1{NASTY}", NASTY, 12))
    return rows, standard_tables(rows, [], [])


def test_users_text_stays_text():
    rows, tables = nasty()
    cells = [cell for line in csv.reader(io.StringIO(as_csv(rows))) for cell in line]
    assert f"'{NASTY}" in cells and not any(cell.startswith("=") for cell in cells)
    assert "<img" not in as_html(tables[0])
    lines = as_markdown(NASTY, tables[:1]).replace("\\\\", "").replace("\\|", "").splitlines()
    assert len({line.count("|") for line in lines if line.startswith("|")}) == 1
    assert r"\<img" in lines[0]
    assert as_latex(NASTY, tables).isascii() and r"\input" not in as_latex(NASTY, tables)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(tmp_path):
    (tmp_path / "tables.tex").write_text(as_latex(NASTY, nasty()[1] * 6))
    words = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "tables.tex"]
    made = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert made.returncode == 0 and "too large" not in made.stdout, made.stdout[-800:]


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_page_draws_every_plot_and_loads_nothing(tmp_path):
    browsing = pytest.importorskip("playwright.sync_api")
    rows, tables = nasty()
    (file := tmp_path / "study.html").write_text(page(NASTY, tables, [], rows), encoding="utf-8")
    with browsing.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab, faults, loaded = browser.new_page(offline=True), [], []
        for event in ("pageerror", "console", "dialog"):
            tab.on(event, lambda fault: faults.append(fault))
        tab.on("request", lambda request: loaded.append(request.url))
        tab.goto(file.as_uri(), timeout=120_000)
        tab.select_option("select", index=1)
        drawn = [section.locator(".trace").count() for section in tab.locator("section").all()]
        assert len(drawn) == 5 and all(drawn)
        assert tab.title() == NASTY and NASTY in tab.locator(".legendtext").all_text_contents()
        assert not faults and loaded == [file.as_uri()]


def test_a_folder_of_the_first_format_opens(tmp_path, caplog):
    """Never change these files: they stand for the folders that users have."""
    folder = Path(shutil.copytree(FROZEN, tmp_path / "study"))
    made = study(folder)
    assert made.counts == {"feasible": 2, "bounded": 2, "refused": 2}
    plan = made.runs[0]
    assert (plan["against"], plan["above"]) == (
        "best known",
        pytest.approx(2 * plan["objective"] - 100),
    )
    assert "| Paper |" in (folder / "tables.md").read_text("utf-8")

    file = folder / plan["file"]
    document = json.loads(file.read_text())
    file.write_text(file.read_text()[:50])
    assert study(folder).counts["not run"] == 1 and "damaged" in caplog.text
    document["run"]["format"] = 2
    file.write_text(json.dumps(document))
    with pytest.raises(InputError, match="later release"):
        study(folder)
