import threading

import pytest

from fapcore._control.budget import ENDLESS
from fapcore._control.run import OutOfTimeError
from fapcore._control.team import cooperate
from fapcore._control.threads import side_by_side
from fapcore._kernels.search.link_sweeps import LinkSweeps
from fapcore._kernels.state.kernel import GilToken
from small_problems import budget_for, crowded, random_state


def started_anneal():
    compiled, state = random_state(crowded())
    sweeps = LinkSweeps(state)
    sweeps.sweeps = ENDLESS
    sweeps.set_temperature(compiled.typical)
    return sweeps.start(compiled.everything)


def budget_of(**settings):
    return budget_for(crowded(), **settings)


def test_a_free_turn_changes_nothing_and_is_held_after_the_slice():
    plain, polite, mine = started_anneal(), started_anneal(), GilToken()
    for _ in range(3):
        assert polite.run(ENDLESS, 5000, token=mine) == plain.run(ENDLESS, 5000)
        assert not GilToken(mine).take()
    assert (polite.state.values == plain.state.values).all()
    mine.give_up()
    assert GilToken(mine).take()


def test_a_kernel_searches_on_unbooked_while_another_thread_has_its_turn():
    plain, polite, theirs = started_anneal(), started_anneal(), GilToken()
    assert theirs.take()
    mine = GilToken(theirs)
    iterations = polite.run(ENDLESS, 5000, token=mine)
    assert iterations > 10 * plain.run(ENDLESS, 5000)
    assert polite.state.work == plain.state.work
    plain.run(iterations - plain.iteration, ENDLESS)
    assert polite.state.work + mine.overtime == plain.state.work
    assert polite.run(7, 1, token=GilToken(theirs)) == 7


def test_only_a_run_against_the_clock_has_turns():
    assert all(part.meter.token for part in budget_of(time_limit=9).split(2))
    assert not any(part.meter.token for part in budget_of(time_limit=9, max_iterations=9).split(2))


def test_the_caller_takes_the_first_task_and_results_keep_their_order():
    tasks = [lambda budget, n=n: (n, threading.get_ident()) for n in range(3)]
    numbers, threads = zip(*side_by_side(tasks, budget_of(time_limit=600)), strict=True)
    assert numbers == (0, 1, 2)
    assert threads[0] == threading.get_ident() and threads[0] not in threads[1:]


@pytest.mark.parametrize("order", [1, -1])
def test_an_error_in_either_task_ends_the_other(order):
    def fail(budget):
        raise ZeroDivisionError

    def search(budget):
        budget.drive(started_anneal())

    with pytest.raises(ZeroDivisionError):
        side_by_side([fail, search][::order], budget_of(time_limit=600))


def test_a_worker_that_runs_out_of_time_does_not_interrupt_the_run():
    class Late:
        def advance(self, plans, budget):
            raise OutOfTimeError

    budget = budget_of(time_limit=9)
    assert cooperate([Late(), Late()], "the plan", budget) == ["the plan"] * 2
    assert budget.run.stop_reason is None
