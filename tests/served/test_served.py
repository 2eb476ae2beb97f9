"""The objective served beside methods, limits, starts, workers and files."""

import json
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import combinations

import pytest
from click.testing import CliRunner

import fapcore
from fapcore._cli import main
from fapcore._model.audit import audit
from fapcore._search.methods.catalogue import METHODS

QUICK = {"objective": "served", "seed": 1, "workers": 1, "max_iterations": 20_000}


@cache
def crowded():
    """A random graph on too few channels, whose cliques are too small to prove anything."""
    rng = random.Random(1)
    rows = [(a, b, 1) for a, b in combinations(range(70), 2) if rng.random() < 0.5]
    return fapcore.Problem.from_constraints(rows, range(1, 9))


def stage(frequencies=(1, 2, 3, 4), **priorities):
    """A builder of links that must all be 2 apart."""
    builder = fapcore.ProblemBuilder(frequencies)
    for link, priority in priorities.items():
        builder.add_link(link, priority=priority)
    for a, b in combinations(priorities, 2):
        builder.separate(a, b, 2)
    return builder


def test_the_link_of_least_priority_goes_without(saved):
    links = saved("link,priority\nlead,5\nchoir,1\nhost,3\n", "links.csv")
    rules = saved("type,separation\nseparation,2\n", "rules.csv")
    words = ["solve", links, "--rules", rules, "--channels", 4, "--objective", "served", "--json"]
    done = CliRunner().invoke(main, list(map(str, words)))
    figures = json.loads(done.stdout)
    assert (figures["served"], figures["unserved"], figures["hard_violations"]) == (8, ["choir"], 0)
    assert figures["optimal"] and done.exit_code == 0


def test_a_fixed_link_stays_and_a_price_for_change_is_no_interference():
    problem = stage(lead=5, choir=1, host=3).fix("choir", 1).present("lead", 2, price=7).build()
    result = fapcore.solve(problem, **QUICK)
    assert (result.unserved, result.served, result.cost) == (("host",), 6, 7)
    assert result.clean and (result.upper_bound, result.gap) == (6, 0)


def test_fixed_links_that_interfere_stay_and_the_others_are_served_cleanly():
    problem = stage(a=1, b=1, c=1, d=2).fix("a", 1).fix("b", 2).build()
    result = fapcore.solve(problem, **QUICK)
    assert result.assignment == {"a": 1, "b": 2, "c": None, "d": 4}
    assert [violation.links for violation in result.violations()] == [("a", "b")]
    assert (result.clean, result.optimal, result.gap) == (False, False, None)


def test_a_link_of_priority_0_is_served_where_there_is_room():
    assert fapcore.solve(stage(a=0, b=1).build(), **QUICK).unserved == ()
    assert fapcore.solve(stage(a=0, b=0.1, c=0.2).build(), **QUICK).served == 0.3


def test_priorities_too_far_apart_for_whole_numbers_still_rank():
    result = fapcore.solve(stage(a=1e-30, b=1e30, c=1e29).build(), **QUICK)
    assert result.unserved == ("a",)


def test_one_link_of_a_duplex_pair_can_be_served():
    builder = stage(range(1, 4), up=2).add_link("down").add_link("other", [3], priority=5)
    builder.exact_gap("up", "down", 2).separate("other", "up", 1).separate("other", "down", 1)
    assert fapcore.solve(builder.build(), **QUICK).unserved == ("down",)


def test_open_channels_serve_all_that_do_not_contradict_each_other():
    builder = stage(None, **dict.fromkeys("abcdefghijklmnop", 1))
    assert fapcore.solve(builder.build(), **QUICK).optimal
    for a, b in combinations("abc", 2):
        builder.modulo(a, b, 2)
    result = fapcore.solve(builder.build(), **QUICK)
    assert result.clean and result.served == 15


def test_an_unserved_link_breaks_nothing_unless_it_is_fixed():
    problem = stage(a=1, b=2, c=4).fix("a", 1).build()
    assert fapcore.evaluate(problem, {"a": 1, "b": None, "c": 3}).violations() == []
    found = audit(problem, {"a": None, "b": None, "c": 3.5})
    assert [(v.kind, v.links, v.hard) for v in found.scored.violations()] == [
        ("unserved", ("a",), True)
    ]
    assert (found.unserved, [m.link for m in found.mismatches]) == (("a", "b"), ["c"])
    with pytest.raises(fapcore.InputError, match="no frequency to link b"):
        fapcore.evaluate(problem, {"a": 1, "c": 3})


def test_the_search_beats_first_fit_and_reports_each_gain():
    seen = []
    result = fapcore.solve(crowded(), callback=seen.append, **QUICK)
    served = [progress.served for progress in seen]
    assert served == sorted(set(served)) and served[0] < served[-1] == result.served
    assert result.clean and fapcore.evaluate(result.problem, result).served == result.served
    assert result.gap == (result.upper_bound - result.served) / result.upper_bound > 0
    copy = pickle.loads(pickle.dumps(seen[-1]))
    assert len(copy) == 5 and copy.served == result.served


def test_a_target_is_the_least_to_serve():
    best = fapcore.solve(crowded(), **QUICK)
    result = fapcore.solve(crowded(), target_cost=best.served, **QUICK)
    assert (result.stop_reason, result.served) == ("target_cost", best.served)


@pytest.mark.parametrize("method", [*METHODS, "dcts:classic", "sa:classic"])
def test_every_method_gives_a_clean_plan_no_worse_than_first_fit(method):
    name, _, preset = method.partition(":")
    result = fapcore.solve(crowded(), method=name, preset=preset or "tuned", **QUICK)
    assert result.clean and result.served >= result.history[0].served > 30


@pytest.mark.parametrize("limit", [{"time_limit": 1e-6}, {"max_iterations": 0}])
def test_the_shortest_run_returns_the_first_fit(limit):
    result = fapcore.solve(crowded(), objective="served", **limit)
    assert result.clean and result.served > 30 and result.stop_reason in limit


def test_ctrl_c_carries_a_clean_plan():
    def interrupt(progress):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        fapcore.solve(crowded(), objective="served", callback=interrupt, workers=2)
    assert caught.value.result.clean and caught.value.result.served > 30


def test_threads_and_executors_repeat_their_plans():
    options = QUICK | {"workers": 2}
    with ThreadPoolExecutor(2) as pool:
        for executor in None, pool:
            one, other = (fapcore.solve(crowded(), executor=executor, **options) for _ in "12")
            assert one.assignment == other.assignment and one.clean
            assert one.served > one.history[0].served


def test_a_checkpoint_continues_under_this_objective_and_starts_another(tmp_path):
    path, at_once = tmp_path / "plan.csv", QUICK | {"max_iterations": 0}
    first = fapcore.solve(crowded(), checkpoint=path, **QUICK)
    assert fapcore.solve(crowded(), checkpoint=path, **at_once).assignment == first.assignment
    for start in {"initial": first}, {"checkpoint": path}:
        whole = fapcore.solve(crowded(), method="greedy", **start)
        assert whole.unserved == () and whole.upper_bound is None
        assert all(f in (None, whole.assignment[x]) for x, f in first.assignment.items())


def test_an_initial_plan_that_interferes_is_thinned():
    whole = fapcore.solve(crowded(), seed=1, workers=1, max_iterations=20_000)
    result = fapcore.solve(crowded(), initial=whole, **QUICK | {"max_iterations": 0})
    assert result.clean and result.assignment.items() & whole.assignment.items()


def test_a_comparison_ranks_the_most_served_best():
    limits = {"objective": "served", "max_iterations": 2000}
    comparison = fapcore.compare(crowded(), ["auto"], 4, **limits)
    served, (row,) = [trial.served for trial in comparison.trials], comparison.summary()
    assert (row["served_best"], row["served_worst"]) == (max(served), min(served))
    assert "served" in str(comparison)


def test_a_replan_for_interference_takes_an_unserved_link_as_new():
    result = fapcore.replan(stage(a=1, b=1).build(), {"a": 4, "b": None, "gone": None})
    assert [change[:2] for change in result.changes] == [("b", None)] and result.clean


def test_a_replan_drops_a_link_for_a_worthier_one_unless_it_is_kept():
    problem, old = stage(a=1, b=2, new=5).build(), {"a": 1, "b": 4}
    assert fapcore.replan(problem, old, **QUICK).changes == (("a", 1, None), ("new", None, 1))
    kept = fapcore.replan(problem, old, keep=["a"], **QUICK)
    assert kept.unserved == ("b",) and kept.upper_bound >= 7


def test_a_replan_of_a_larger_network_changes_little_and_keeps_its_cap():
    old = fapcore.solve(crowded(), **QUICK | {"max_iterations": 0})
    free = fapcore.replan(old.problem, old, **QUICK)
    capped = fapcore.replan(old.problem, old, max_changes=4, **QUICK)
    assert sum(change.old is not None for change in capped.changes) <= 4
    assert free.clean and capped.clean and free.served >= capped.served > old.served


def test_a_frame_is_refused_as_a_plan_with_the_way_to_read_it():
    pytest.importorskip("pandas")
    result = fapcore.solve(stage(a=1, b=2, c=3).build(), **QUICK)
    frame, problem = result.to_frame(), result.problem
    for use in fapcore.evaluate, fapcore.replan:
        with pytest.raises(fapcore.InputError, match=r"read_plan\(frame\)"):
            use(problem, frame)
    assert fapcore.evaluate(problem, fapcore.read_plan(frame)).unserved == ("a",)
