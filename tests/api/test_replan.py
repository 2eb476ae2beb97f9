import random

import pytest

import fapcore
from fapcore import InputError
from small_problems import crowded, random_case


def retuned(result):
    return [change.link for change in result.changes if None not in change[1:]]


def with_old_plan(seed):
    """A case, an old plan that lacks the last link and may use withdrawn frequencies, and
    every plan that keeps the hard constraints, with its cost and changes."""
    case, rng = random_case(seed, 5, 5, 8), random.Random(seed)
    old = {link: rng.choice([*case.problem.frequencies, 99]) for link in range(4)}
    scored = [(case.score(p), sum(p[x] != f for x, f in old.items())) for p in case.plans()]
    return case, old, [(cost, changes) for (hard, cost), changes in scored if not hard]


@pytest.mark.parametrize("seed", range(40))
def test_the_cost_and_the_number_of_retuned_links_equal_brute_force(seed):
    case, old, options = with_old_plan(seed)
    result = fapcore.replan(case.problem, old, seed=1, workers=1, max_iterations=50_000)
    assert bool(result.hard_violations) == (not options)
    if options:
        assert (result.cost, len(retuned(result))) == min(options)


@pytest.mark.parametrize("seed", range(25))
def test_a_price_and_a_cap_on_changes_equal_brute_force(seed):
    case, old, options = with_old_plan(seed)
    limits = {"seed": 1, "workers": 1, "max_iterations": 100_000}
    priced = fapcore.replan(case.problem, old, price=2.5, **limits)
    assert bool(priced.hard_violations) == (not options)
    if options:
        assert priced.cost + 2.5 * len(retuned(priced)) == min(c + 2.5 * n for c, n in options)
        cap = min(changes for _, changes in options) + seed % 2
        capped = fapcore.replan(case.problem, old, max_changes=cap, **limits)
        assert (capped.cost, len(retuned(capped))) == min(o for o in options if o[1] <= cap)


def test_an_unchanged_clean_problem_changes_nothing():
    solved = fapcore.solve(fapcore.generate(100, planted=True), seed=1)
    result = fapcore.replan(solved.problem, solved)
    assert (result.changes, result.assignment, result.optimal) == ((), solved.assignment, True)


def test_changes_list_the_links_that_moved_came_and_went():
    problem = fapcore.Problem.from_constraints([("a", "b", 2), ("b", "new", 2)], [1, 2, 3])
    result = fapcore.replan(problem, {"a": 1, "b": 7, "gone": 2})
    assert result.changes == (("b", 7, 3), ("new", None, 1), ("gone", 2, None))
    assert result.cost == 0 and result.problem is problem


def test_kept_links_never_move_and_a_cap_holds_on_a_larger_network():
    old = fapcore.solve(crowded(), method="greedy")
    keep = list(old.assignment)[:30]
    limits = {"seed": 1, "workers": 2, "max_iterations": 300_000}
    assert len(retuned(fapcore.replan(old.problem, old, keep=keep, **limits))) > 6
    result = fapcore.replan(old.problem, old, keep=keep, max_changes=6, **limits)
    assert len(retuned(result)) <= 6 and not set(retuned(result)) & set(keep)
    assert result.cost < old.cost and result.history[-1].cost == result.cost


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"keep": ["b"]}, "withdrawn"),
        ({"keep": ["c"]}, "lacks it"),
        ({"keep": ["z"]}, "unknown link"),
        ({"keep": "a"}, "list of links"),
        ({"max_changes": 0}, "1 links must be retuned"),
        ({"max_changes": -1}, "max_changes"),
        ({"price": -1}, "price"),
        ({"initial": {"a": 1}}, "old_plan"),
    ],
)
def test_an_impossible_request_says_why(options, cause):
    problem = fapcore.Problem.from_constraints([("a", "b", 2), ("b", "c", 2)], [1, 2, 3])
    with pytest.raises(InputError, match=cause):
        fapcore.replan(problem, {"a": 1, "b": 7}, **options)


@pytest.mark.parametrize("typed", ["Site A", "Site  A", " Site\u200b A"])
def test_a_label_that_check_accepts_is_the_same_link(typed):
    problem = fapcore.Problem.from_constraints([("Site\xa0A", "B", 5)], range(1, 10))
    result = fapcore.replan(problem, {typed: 1, "B": 3}, max_changes=0)
    assert (result.cost, result.changes) == (3, ())


@pytest.mark.parametrize("typed", ["site 7", "Site 007", "Site-7"])
def test_a_link_that_seems_retyped_is_pointed_out(typed):
    problem = fapcore.Problem.from_constraints([("Site 7", "B", 5)], range(1, 10))
    with pytest.warns(UserWarning, match="counts as gone, and 'Site 7' as new"):
        fapcore.replan(problem, {typed: 1, "B": 3}, max_changes=0)


def test_a_price_never_buys_a_hard_violation():
    builder = fapcore.ProblemBuilder(range(471, 477), penalty="count")
    builder.add_link("a").add_link("b", [484]).add_link("c").add_link("d")
    builder.fix("a", 474).present("d", 472, 1000)
    builder.separate("b", "d", 4, hard=True).separate("d", "c", 5, hard=True)
    builder.separate("a", "d", 4.5, weight=0.01, penalty="relative")
    builder.separate("d", "b", 1, weight=0.5).separate("a", "d", 3.5, weight=2)
    old = {"a": 473, "b": 484, "d": 472}
    result = fapcore.replan(builder.separate("a", "d", 5).build(), old, price=1, seed=1, workers=1)
    assert result.hard_violations == 0


@pytest.mark.parametrize("limits", [{}, {"max_iterations": 50_000}])
def test_a_capped_replan_sees_co_channel_costs_beside_a_relative_separation(limits):
    builder = fapcore.ProblemBuilder(range(1, 5), penalty="relative")
    for link in "ABCD":
        builder.add_link(link)
    for a, b in "BC", "AC", "CD", "AD", "BD":
        builder.interference(a, b, 100)
    problem, old = builder.separate("A", "B", 2).build(), {"A": 1, "B": 3, "C": 3, "D": 3}
    assert fapcore.solve(problem, seed=1).cost == 0
    assert fapcore.replan(problem, old, max_changes=2, seed=1, **limits).cost == 0


def test_a_plan_that_breaks_a_hard_exact_gap_may_stay_as_it_is():
    builder = fapcore.ProblemBuilder(range(9)).add_link("up").add_link("down")
    old = {"up": 1, "down": 4}
    result = fapcore.replan(builder.exact_gap("up", "down", 5).build(), old, max_changes=0)
    assert (result.assignment, result.hard_violations) == (old, 1)


def test_a_cap_too_low_to_take_a_link_off_the_air_is_refused():
    builder = fapcore.ProblemBuilder([1, 2]).add_link("tv").add_link("mic")
    problem = builder.fix("tv", 1).separate("tv", "mic", 3, hard=True).build()
    with pytest.raises(fapcore.InputError, match="max_changes"):
        fapcore.replan(problem, {"tv": 1, "mic": 2}, objective="served", max_changes=0, workers=1)
