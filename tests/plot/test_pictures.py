import sys

import pytest
from matplotlib.figure import Figure

import fapcore
from fapcore import plot
from fapcore._comparison import Comparison, Trial
from fapcore.plot._canvas import as_svg


def legend_of(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_the_spectrum_counts_each_link_once_and_marks_those_in_conflict():
    problem = fapcore.Problem.from_constraints([("a", "b", 1), ("b", "c", 1)], [1, 2, 3])
    clear, broken = plot.spectrum(problem, {"a": 1, "b": 1, "c": 3}).axes[0].containers
    assert [(bar.get_center()[0], bar.get_height()) for bar in (*clear, *broken)] == [
        (3, 1),
        (1, 2),
    ]


def test_a_fine_raster_is_summed_into_even_bars():
    channels = [225 + k / 40 for k in range(7000)]
    problem = fapcore.Problem.from_constraints([], channels, links=range(7000))
    (bars,) = plot.spectrum(problem, dict(enumerate(channels))).axes[0].containers
    assert [bar.get_height() for bar in bars] == [35] * 200


def test_conflicts_come_worst_first(awkward):
    (bars,) = plot.conflicts(awkward, top=4).axes[0].containers
    assert [bar.get_width() for bar in bars] == [v.cost for v in awkward.violations()[:4]]


def test_the_history_ends_at_the_results_cost_and_names_the_stages(awkward):
    figure = plot.history(awkward)
    assert figure.axes[0].lines[0].get_xydata()[-1].tolist() == [awkward.runtime, awkward.cost]
    assert {f"stage: {stage.name}" for stage in awkward.stages} <= set(legend_of(figure))


def test_the_history_of_a_least_span_search_shows_the_span():
    problem = fapcore.Problem.from_constraints([("a", "b", 2), ("b", "c", 3)], None)
    result = fapcore.solve(problem, objective="span", workers=1)
    assert plot.history(result).axes[0].get_ylabel() == "span"


def test_a_comparison_keeps_names_as_text_and_marks_broken_runs():
    trials = [
        Trial(instance, method, 1, cost, hard, 0.1, 1, 1)
        for instance in (r"$\x$", "b")
        for method, cost, hard in (("_a", 5, 0), ("sa", 0, 1))
    ]
    figure = plot.comparison(Comparison(tuple(trials)))
    assert legend_of(figure) == ["_a", "sa", "breaks hard constraints"]
    assert r">$\x$<" in as_svg(figure)


@pytest.mark.parametrize("draw", [plot.spectrum, plot.conflicts, plot.history])
def test_a_picture_goes_on_the_axes_that_it_is_given(awkward, draw):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert draw(awkward, ax=right) is figure
    assert right.has_data() and not left.has_data()


@pytest.mark.parametrize("draw", [plot.spectrum, plot.conflicts, plot.history, plot.comparison])
def test_a_problem_alone_is_refused(awkward, draw):
    with pytest.raises(fapcore.InputError):
        draw(awkward.problem)


def test_without_matplotlib_the_extra_is_named(awkward, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(fapcore.InputError, match=r"\[plot\]"):
        plot.spectrum(awkward)


def test_the_map_draws_a_conflict_the_short_way_across_the_date_line():
    links = {"link": ["a", "b", "c"], "lat": [1, 2, 3], "lon": [179, -179, 178]}
    problem = fapcore.Problem.from_tables(
        links=links, rules=[{"type": "co-channel"}], frequencies=[1, 2]
    )
    figure = plot.site_map(problem, {"a": 1, "b": 1, "c": None})
    (lines,) = (c.get_segments() for c in figure.axes[0].collections if hasattr(c, "get_segments"))
    assert [line.tolist() for line in lines] == [[[179, 1], [181, 2]]]
    assert legend_of(figure) == ["1", "unserved", "hard conflict"]
    assert "°W" in as_svg(figure)


def test_a_map_without_coordinates_is_refused(awkward):
    with pytest.raises(fapcore.InputError, match="lat and lon"):
        plot.site_map(awkward)


def test_products_are_drawn_beside_the_carriers_that_they_hit():
    builder = fapcore.ProblemBuilder(range(200))
    for link in "abcde":
        builder.add_link(link)
    plan = {"a": 50, "b": 60, "c": 70, "d": 100, "e": None}
    lines = plot.products(builder.product_rule("2tx3", 1).build(), plan).axes[0].lines
    drawn = {line.get_label(): set(line.get_xdata()) for line in lines}
    assert (drawn["carrier"], drawn["carrier that is hit"]) == ({60, 100}, {50, 70})
    assert drawn["2tx3 product"] == {50, 70, 80, 90}
