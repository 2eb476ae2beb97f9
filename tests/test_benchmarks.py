"""The benchmarks measure what they say, and run without the public data."""

import importlib
import json
from pathlib import Path

import pytest

import fapcore

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture
def bench(monkeypatch):
    """Imports a module of the benchmarks, which find no data folder."""
    monkeypatch.syspath_prepend(ROOT)
    monkeypatch.delenv("FAPCORE_DATA", raising=False)
    return lambda name: importlib.import_module(f"benchmarks.{name}")


def test_every_published_value_has_a_source_that_the_results_name(bench):
    page, rows = (ROOT / "docs" / "results.md").read_text("utf-8"), bench("published").PUBLISHED
    assert {row.family for row in rows} == set(bench("published").TITLES)
    assert [row.name for row in rows if f"\n| {row.source} |" not in page] == []


def test_a_missing_instance_is_named_and_skipped(bench, capsys):
    instances = bench("instances")
    rows = instances.choose(instances.ROWS.values(), ["Test282", "P6"])
    assert [row.name for row in rows] == ["P6"]
    assert capsys.readouterr().err.count("skipped: fixed-spectrum/Test282.ctr") == 1


def test_the_fixed_spectrum_archive_is_read_in_its_own_layout(bench, tmp_path, monkeypatch):
    (tmp_path / "fixed-spectrum").mkdir()
    (tmp_path / "fixed-spectrum" / "45-17.ctr").write_text(
        " 0 1 R > 1\n 1 2 R > 0 5\n0 2 R > 0 7\n"
    )
    monkeypatch.setenv("FAPCORE_DATA", str(tmp_path))
    problem = bench("instances").load("45-17/7")
    assert fapcore.evaluate(problem, {"0": 1, "1": 2, "2": 2}).cost == 1 + 5


@pytest.mark.parametrize("name", ["d1-cell5-adj1", "d2-cell7-adj2", "P5", "P8"])
def test_a_generated_philadelphia_variant_is_the_published_one(bench, data, name):
    published = fapcore.read(data / "philadelphia" / f"{name}.col", demands=True)
    assert bench("instances").load(name) == published


def test_the_tables_hold_the_median_run_against_the_published_value(bench, tmp_path):
    saved, path = bench("runs.outcomes"), tmp_path / "outcomes.jsonl"
    runs = {"K": [0.5, 0.4, 0.41], "Test282/61": [53], "P6": [179], "bank-626-16": [15]}
    for name, values in runs.items():
        for seed, value in enumerate(values):
            trial = saved.Trial(name, "auto", seed, 10.0)
            saved.append_outcome(path, trial, saved.Outcome([(2.0, value)]))
    text = bench("published").report(saved.read_outcomes(path), 10.0)
    assert "| K | MMS | 0.447 | **0.41** | 2.00 |" in text
    assert "| Test282 | 61 | MS | 51 | 53 | 2.00 |" in text
    assert "| All | 1 | 1 | 2 |" in text


def test_only_the_text_between_the_markers_is_rewritten(bench, saved):
    page = saved("a\n<!-- x -->\nold\n<!-- /x -->\nb\n", "page.md")
    bench("markdown").rewrite(page, "x", "new")
    assert page.read_text() == "a\n<!-- x -->\nnew\n<!-- /x -->\nb\n"


CYCLE = "p band 5 6\ne 1 2 3\ne 2 3 2\ne 3 4 4\ne 4 5 2\ne 1 5 3\ne 1 3 1\n"
CELLS = "p band 3 5\ne 1 1 3\ne 2 2 3\ne 3 3 3\ne 1 2 2\ne 2 3 1\nn 1 2\nn 2 2\nn 3 3\n"


@pytest.mark.parametrize("text", [CYCLE, CELLS], ids=["links", "cells"])
def test_the_sat_peer_ends_on_the_least_span(bench, saved, capsys, monkeypatch, text):
    pytest.importorskip("pysat")
    problem = fapcore.read(saved(text, "graph.col"), demands=text == CELLS)
    least = fapcore.solve(problem, objective="span", seed=1, workers=1, max_iterations=20_000)
    assert least.optimal
    cadical, wasteful = bench("peers.cadical"), list(range(1, 5 * problem.num_links, 5))
    task = cadical.squeeze(problem)._replace(greedy=wasteful)
    task = task._replace(domains=[list(range(1, wasteful[-1] + 1))] * problem.num_links)
    monkeypatch.setattr(cadical, "squeeze", lambda problem: task)
    trial = bench("runs.outcomes").Trial("P6", "cadical", 1, 10.0)
    assert cadical.prepare(problem, trial, "default")()
    plan = json.loads(capsys.readouterr().out.splitlines()[-1])
    scored = fapcore.evaluate(problem, dict(zip(problem.links, plan, strict=True)))
    assert (scored.cost, scored.span) == (0, least.span)


def test_every_part_of_the_search_is_measured_and_reported_with_an_interval(bench):
    ablation = bench("ablation")
    assert set(ablation.NETWORKS) == set(ablation.Part)
    values = {}
    for seed, without in enumerate([11, 12, 13]):
        trial = ablation.Trial("swaps", "gsm-600", 10, seed)
        values |= {trial: without, trial.whole(): 10}
    assert "| swaps | 10 | 3 | +19.7% | +10.0% to +30.0% |" in ablation.report(values)


def test_an_addition_keeps_the_plan_that_it_was_made_for(bench):
    additions, problem = bench("additions"), fapcore.generate(40, 30, seed=1, degree=12)
    plan = fapcore.solve(problem, method="greedy")
    for kind in additions.Additions.params[1][:7]:
        larger = additions.extended(problem, additions.rows_kept_by(dict(plan.assignment), kind))
        scored = fapcore.evaluate(larger, plan.assignment)
        assert larger != problem
        assert (scored.hard_violations, scored.cost) == (0, plan.cost)
