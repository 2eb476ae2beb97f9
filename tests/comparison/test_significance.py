import random
from itertools import combinations

import pytest

from fapcore._comparison import Comparison, Trial
from fapcore._comparison.significance import holm, rank_test, wins


def compared(**costs):
    return Comparison(
        tuple(
            Trial("net", method, seed, cost, 0, 0.1, 1, 1)
            for method, runs in costs.items()
            for seed, cost in enumerate(runs)
        )
    )


def verdicts(comparison):
    return [row["verdict"] for row in comparison.summary()]


def plain_wins(ours, theirs):
    return sum((a < b) + (a == b) / 2 for a in ours for b in theirs) / len(ours) / len(theirs)


@pytest.mark.parametrize("seed", range(12))
def test_the_rank_test_counts_every_way_of_dealing_out_tied_runs(seed):
    rng = random.Random(seed)
    ours, theirs = ([rng.randint(0, top) for _ in range(rng.randint(1, 5))] for top in (3, 6))
    pooled = dict(enumerate(ours + theirs))
    leads = [
        abs(plain_wins([pooled[i] for i in hand], [pooled[i] for i in pooled.keys() - hand]) - 0.5)
        for hand in combinations(pooled, len(ours))
    ]
    assert wins(ours, theirs) == pytest.approx(plain_wins(ours, theirs))
    as_uneven = sum(lead >= leads[0] - 1e-9 for lead in leads)
    assert rank_test(ours, theirs) == pytest.approx(as_uneven / len(leads))


def test_on_many_runs_the_rank_test_is_scipys():
    stats, rng = pytest.importorskip("scipy.stats"), random.Random(1)
    ours, theirs = ([rng.randint(0, top) for _ in range(80)] for top in (9, 11))
    expected = stats.mannwhitneyu(ours, theirs, use_continuity=False).pvalue
    assert rank_test(ours, theirs) == pytest.approx(expected)


def test_holms_correction_never_reorders_the_tests():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_the_table_tells_a_difference_from_noise():
    comparison = compared(near=[2, 4, 6, 8, 9], first=[1, 3, 5, 7, 9], far=[10, 11, 12, 13, 14])
    assert verdicts(comparison) == ["within noise", "best", "worse"]
    assert "worse (p = 0.024)" in str(comparison)
    assert comparison.differences()[-1][1:4] == ("first", "far", 1)
    assert {d.verdict for d in comparison.differences("time")} == {"within noise"}


@pytest.mark.parametrize(("methods", "seeds"), [(2, 4), (3, 5), (4, 5), (5, 6)])
def test_a_clean_sweep_needs_enough_seeds(methods, seeds):
    for runs, verdict in (seeds - 1, "too few seeds"), (seeds, "worse"):
        sweep = compared(**{f"m{n}": range(10 * n, 10 * n + runs) for n in range(methods)})
        assert verdicts(sweep) == ["best"] + [verdict] * (methods - 1)


def test_methods_with_the_same_results_are_all_best():
    assert verdicts(compared(a=[0, 0, 1], b=[1, 0, 0])) == ["best", "best"]


def test_a_small_span_with_interference_ranks_behind_a_clean_plan():
    trials = [Trial("net", "tight", 1, 3, 0, 0.1, 5, 1), Trial("net", "wide", 1, 0, 0, 0.1, 9, 1)]
    for trial in trials:
        trial.objective, trial.clean = "span", not trial.cost
    assert Comparison(tuple(trials)).differences()[0].better == "wide"
