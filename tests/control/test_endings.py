"""A solve with no limit ends, also when its workers find nothing to do."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import fapcore
from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import Budget
from fapcore._control.run import Run
from fapcore._control.settings import Settings
from fapcore._control.team import cooperate
from small_problems import crowded


def clashing_fixed_links():
    builder = fapcore.ProblemBuilder(range(1, 8)).add_link("C").add_link("D")
    builder.add_link("A").add_link("B").fix("A", 7).fix("B", 7)
    return builder.separate("A", "B", 2, hard=True).separate("C", "D", 2, hard=True).build()


@pytest.mark.parametrize("on_executor", [False, True])
def test_two_workers_end_where_only_fixed_links_pay(on_executor):
    problem, old = clashing_fixed_links(), {"A": 7, "B": 7, "C": 4, "D": 2}
    with ThreadPoolExecutor(2) as pool:
        options = {"workers": 2, "seed": 1, "executor": pool if on_executor else None}
        results = fapcore.solve(problem, **options), fapcore.replan(problem, old, **options)
    assert [(result.hard_violations, result.cost) for result in results] == [(1, 0)] * 2


def test_two_workers_end_once_the_search_for_span_has_a_clean_plan():
    problem = fapcore.generate(12, frequencies=6, seed=1, planted=True)
    alone, both = (fapcore.solve(problem, objective="span", seed=1, workers=n) for n in (1, 2))
    assert both.optimal and both.span == alone.span


def unlimited_budget(work):
    compiled = CompiledProblem(crowded())
    return Budget.of(Run(compiled.problem, Settings(), "auto", "interference"), compiled, work)


def test_workers_that_leave_their_round_unspent_get_no_other():
    rounds = []

    class Idle:
        def advance(self, plans, budget):
            budget.charge(0)
            rounds.append(self)
            return plans[0]

    cooperate([Idle(), Idle()], "the plan", unlimited_budget(1e12))
    assert len(rounds) == 2


def test_rounds_that_count_iterations_but_do_no_work_still_spend_a_budget():
    budget = unlimited_budget(1e6)
    assert len([budget.charge(0) for _ in budget.rounds()]) == 10
