import csv
import statistics

import pytest

import fapcore
from small_problems import crowded


def test_the_summary_gives_the_statistics_of_the_runs(tmp_path):
    problems = {"=first": crowded(30), "second": crowded(40)}
    comparison = fapcore.compare(problems, ["dcts:classic", "sa"], 3, max_iterations=300)
    costs = [fapcore.solve_sa(crowded(40), seed=s, max_iterations=300).cost for s in (1, 2, 3)]
    *_, row = rows = comparison.summary()
    assert [(r["instance"], r["method"]) for r in rows[:2]] == [
        ("=first", "dcts:classic"),
        ("=first", "sa"),
    ]
    assert [
        row[f"cost_{name}"] for name in ("best", "worst", "mean", "deviation")
    ] == pytest.approx([min(costs), max(costs), statistics.mean(costs), statistics.pstdev(costs)])
    comparison.write(tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(encoding="utf-8-sig") as file:
        written = list(csv.DictReader(file))
    assert float(written[-1]["cost_best"]) == min(costs) and written[0]["instance"][0] != "="
    assert len(str(comparison).splitlines()) == 1 + 4 * 4


def test_problems_with_one_name_stay_apart():
    comparison = fapcore.compare([crowded(20), crowded(20)], "greedy", [5])
    assert len({trial.instance for trial in comparison.trials}) == 2


@pytest.mark.parametrize(
    "options", [{"methods": ["magic"]}, {"methods": []}, {"seeds": 0}, {"seeds": [-1]}]
)
def test_a_bad_comparison_is_refused_before_it_starts(options):
    with pytest.raises(fapcore.InputError):
        fapcore.compare(crowded(), **options)


def test_two_settings_of_one_method_meet_and_keep_their_traces():
    methods = {
        name: {"method": "sa", "params": fapcore.AnnealingParams(cooling=cooling)}
        for name, cooling in [("quick", 0.1), ("slow", 0.9)]
    }
    trials = fapcore.compare(crowded(), methods, [4]).trials
    assert [trial.method for trial in trials] == ["quick", "slow"]
    for trial in trials:
        alone = fapcore.solve(crowded(), seed=4, **methods[trial.method])
        assert [step.cost for step in trial.history] == [step.cost for step in alone.history]


def test_an_entry_overrides_the_common_limits_and_may_be_named_for_its_method():
    methods = {"ts:classic": {"max_iterations": 7}, "any name": {}}
    ts, auto = fapcore.compare(crowded(), methods, 1, max_iterations=900).trials
    alone = {"seed": 1, "workers": 1}
    assert ts.cost == fapcore.solve_ts(crowded(), preset="classic", max_iterations=7, **alone).cost
    assert auto.cost == fapcore.solve(crowded(), max_iterations=900, **alone).cost


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"seed": 1}, "from seeds"),
        ({"colling": 0.5}, "not 'colling'"),
        ({"time_limit": -1}, "time_limit"),
        ({"method": "ts", "params": fapcore.AnnealingParams()}, "TabuParams"),
        ("sa", "mapping of solve's keywords"),
    ],
)
def test_a_bad_entry_is_named_before_any_run(keywords, message):
    methods = {"good": {"callback": pytest.fail}, "bad": keywords}
    with pytest.raises(fapcore.InputError, match=f"^bad: .*{message}"):
        fapcore.compare(crowded(), methods)
