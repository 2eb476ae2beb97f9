import numpy as np
import pytest

import fapcore
from fapcore._comparison import Comparison, Trial
from fapcore._solution import Progress

pytest.importorskip("matplotlib")


def trial(method, steps, instance="net", objective="interference"):
    """A run of 10 s whose steps are (seconds, value, hard violations)."""
    made = Trial(instance, method, 1, 0, 0, 10, 1, 1)
    made.objective = objective
    if objective == "served":
        made.history = tuple(Progress(t, 0, hard, 1, 1).serving(value) for t, value, hard in steps)
        made.served = steps[-1][1]
    else:
        made.history = tuple(Progress(*step, 1, 1) for step in steps)
    return made


RUNS = Comparison(
    (
        trial("a", [(0.1, 0, 2), (1, 9, 0), (4, 2, 0)]),
        trial("a", [(0.1, 7, 0), (2, 3, 0)]),
        trial("a", [(0.1, 8, 0)]),
        trial("b", [(0.1, 6, 0)]),
    )
)


def drawn_at(figure, *seconds):
    times, values = figure.axes[0].lines[0].get_data()
    return values[np.searchsorted(times, seconds)].tolist()


def test_convergence_is_the_median_of_the_plans_that_break_nothing():
    assert drawn_at(fapcore.plot.convergence(RUNS), 0.5, 3, 5) == [8, 8, 3]


def test_the_target_is_by_default_the_best_median():
    figure = fapcore.plot.time_to_target(RUNS)
    assert figure.axes[0].get_xlabel() == "seconds to cost 3 on net"
    assert drawn_at(figure, 0.5, 3, 5) == [0, 1 / 3, 2 / 3]
    assert drawn_at(fapcore.plot.time_to_target(RUNS, 8), 0.5, 5) == [2 / 3, 1]


def test_a_target_for_served_is_reached_from_below():
    runs = Comparison((trial("a", [(0.1, 5, 0), (2, 9, 0)], objective="served"),))
    assert drawn_at(fapcore.plot.time_to_target(runs, 7), 1, 3) == [0, 1]
    assert drawn_at(fapcore.plot.convergence(runs), 1, 3) == [5, 9]


@pytest.mark.parametrize("draw", [fapcore.plot.convergence, fapcore.plot.time_to_target])
def test_each_instance_has_a_panel_even_with_no_plan_to_show(draw):
    runs = Comparison((*RUNS.trials, trial("a", [(1, 0, 1)], "broken")))
    shown, empty = draw(runs).axes
    assert shown.has_data() and "broken, every plan breaks" in empty.texts[0].get_text()
    assert len(draw(runs, instance="net").axes) == 1
    with pytest.raises(fapcore.InputError, match="one instance"):
        draw(runs, ax=shown)
