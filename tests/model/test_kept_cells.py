"""Constraints between cells stay one row each, and mean just what their carriers' pairs do."""

import pickle
import random
from itertools import combinations, product

import numpy as np
import pytest

import fapcore
from fapcore._bounds.lower import THOROUGH, find_bounds
from fapcore._compile.compiled import CompiledProblem, whole_network
from fapcore._model.instance import arrays_of, with_arrays
from fapcore._report.findings import Findings
from fapcore._report.ranking import Ranking
from fapcore._search.moves.cell_finding import find_cells

CHANNELS = [0.5 * k for k in (*range(12), 64, 65, 131)]  # some alike modulo 64


def calls(seed, exact_gaps):
    """Demands, and builder calls that name cells and single carriers, often the same ones twice."""
    rng = random.Random(seed)
    demand = {f"c{k}": count for k, count in enumerate([5, 4, 4, rng.randint(1, 3)])}
    names = [*demand, *demand, *demand, "c0#1", "c0#3", "c1#4"]
    made = []
    for _ in range(14):
        a, b = rng.choice(names), rng.choice(list(demand))
        ends, gap = rng.choice([(a, b), (b, a)]), 0.5 * rng.randint(0, 6)
        penalty = rng.choice(["count", "shortfall", "relative"])
        choices = [
            ("separate", (gap,), {"hard": True}),
            ("separate", (gap,), {"penalty": penalty}),
            ("separate", (gap,), {"penalty": penalty, "weight": rng.randint(0, 9) / 4}),
            ("interference", (rng.randint(1, 9), rng.randint(0, 9)), {"spacing": gap or None}),
            *[("exact_gap", (gap,), {"weight": 2})] * exact_gaps,
        ]
        made.append((ends, *rng.choice(choices)))
    return demand, made


def both_forms(seed, exact_gaps=True):
    """One problem, stated by cells and by each pair of carriers."""
    demand, made = calls(seed, exact_gaps)
    by_cell, by_carrier = fapcore.ProblemBuilder(CHANNELS), fapcore.ProblemBuilder(CHANNELS)
    for builder, (name, count) in product((by_cell, by_carrier), demand.items()):
        builder.add_cell(name, count)
    carriers = {name: [f"{name}#{k + 1}" for k in range(n)] for name, n in demand.items()}
    for (a, b), method, values, options in made:
        getattr(by_cell, method)(a, b, *values, **options)
        x, y = carriers.get(a, [a]), carriers.get(b, [b])
        for i, j in combinations(x, 2) if a == b else product(x, y):
            if i != j:
                getattr(by_carrier, method)(i, j, *values, **options)
    kept, plain = by_cell.build(), by_carrier.build()
    assert arrays_of(kept).cell_pairs
    assert not arrays_of(plain).cell_pairs
    return kept, plain


def expanded(problem):
    return with_arrays(problem, arrays_of(problem).mapped(lambda table: table))


def is_expanded(problem):
    return "pairs" in vars(arrays_of(problem))


@pytest.mark.parametrize("seed", range(12))
def test_cells_score_and_measure_as_their_carriers_do_without_being_expanded(seed):
    kept, plain = both_forms(seed)
    rng = random.Random(seed)
    for offered in CHANNELS, CHANNELS[:5], [*CHANNELS[::2], None, 1.25]:
        plan = {link: rng.choice(offered) for link in kept.links}
        found, wanted = Findings(kept, plan), Findings(plain, plan)
        assert found.scored == wanted.scored
        assert sorted(map(repr, found.violations)) == sorted(map(repr, wanted.violations))
        assert Ranking(found, 3).members() == Ranking(wanted, 3).members()
    assert kept.metrics(1) == plain.metrics(1)
    assert not is_expanded(kept)
    assert kept == plain


@pytest.mark.parametrize("seed", range(8))
def test_cells_compile_to_the_same_terms_as_their_expansion(seed):
    kept = both_forms(seed, exact_gaps=seed < 2)[0]
    ours, theirs = CompiledProblem(kept), CompiledProblem(expanded(kept))
    for figure in "hard_weight", "heaviest_row", "typical", "rigid", "sweep_work", "num_terms":
        assert getattr(ours, figure) == getattr(theirs, figure), figure
    assert sorted(zip(*ours.terms(), strict=True)) == sorted(zip(*theirs.terms(), strict=True))


def test_a_search_gives_the_same_plan_and_violations_from_cells_as_from_their_expansion():
    kept = both_forms(3, exact_gaps=False)[0]
    options = {"method": "dcts", "seed": 1, "max_iterations": 300}
    ours = fapcore.solve(kept, **options)
    assert not is_expanded(kept)
    theirs = fapcore.solve(expanded(kept), **options)
    assert (ours.assignment, ours.violations()) == (theirs.assignment, theirs.violations())


def test_the_arcs_of_cells_are_laid_only_for_a_state_that_needs_them():
    compiled, rng = CompiledProblem(both_forms(0, exact_gaps=False)[0]), np.random.default_rng(0)
    assert compiled.sweep_work
    assert not compiled.has_derived(whole_network)
    assert compiled.new_state(rng).net.sweep_work == compiled.sweep_work


def test_a_pickled_problem_keeps_its_cells():
    kept = both_forms(0)[0]
    assert arrays_of(pickle.loads(pickle.dumps(kept))).cell_pairs == arrays_of(kept).cell_pairs


def test_carriers_that_are_not_interchangeable_are_laid_out_as_cells_of_their_own():
    builder = fapcore.ProblemBuilder(range(30))
    for name in "whole", "lead", "noisy", "odd":
        builder.add_cell(name, 4, separation=2)
    builder.add_link("far")
    for weight, name in enumerate(["whole", "lead", "noisy", "odd"], 1):
        builder.interference(name, "far", weight)
    builder.interference("noisy", "noisy", 0, 1).separate("lead#2", "far", 3, hard=True)
    kept = builder.separate("odd#1", "odd#2", 5, hard=True).build()
    ours, theirs = (find_cells(CompiledProblem(problem), 1) for problem in (kept, expanded(kept)))
    assert list(ours.demand) == list(theirs.demand) == [4, 3, 1, 4, 2, 2, 1]
    assert ours.variables.tolist() == theirs.variables.tolist()


@pytest.mark.parametrize("seed", range(12))
def test_the_bounds_of_whole_cells_are_below_the_optimum(seed):
    rng = random.Random(seed)
    builder = fapcore.ProblemBuilder(range(5), penalty=rng.choice(["count", "shortfall"]))
    for name, count in enumerate([3, 2, 1]):
        builder.add_cell(name, count).separate(name, name, rng.randint(0, 3))
    for a, b in combinations(range(3), 2):
        builder.separate(a, b, rng.randint(0, 4))
    problem = builder.build()
    bounds, pairs = find_bounds(problem, THOROUGH, by_cell=True), arrays_of(problem).pairs
    assert bounds.cost <= fapcore.solve(problem, method="backtracking").cost
    gaps = np.zeros((6, 6), int)
    gaps[pairs.a, pairs.b] = gaps[pairs.b, pairs.a] = pairs.distance
    assert bounds.span <= least_span(gaps.tolist(), {})


def least_span(gaps, placed):
    """Over all orders of the links, each as low as those before it allow."""
    if len(placed) == len(gaps):
        return max(placed.values())
    return min(
        least_span(gaps, placed | {i: max((f + gaps[i][j] for j, f in placed.items()), default=0)})
        for i in range(len(gaps))
        if i not in placed
    )


def test_a_table_that_names_a_cell_and_its_carrier_keeps_each_pairs_widest_and_its_source():
    problem = fapcore.Problem.from_tables(
        links={"link": ["A", "B"], "demand": [4, 4]},
        constraints={
            "link_a": ["A", "B", "A#2"],
            "link_b": ["B", "A#3", "A"],
            "separation": [2, 3, 4],
        },
        frequencies=range(1, 9),
    )
    found = fapcore.evaluate(problem, dict.fromkeys(problem.links, 1)).violations()
    assert not is_expanded(problem)
    asked = {frozenset(v.links): (v.required, v.source.partition(":")[0]) for v in found}
    assert len(asked) == len(found) == problem.num_constraints == 28
    assert asked[frozenset(["A#1", "B#4"])] == (2, "constraints, row 1")
    assert asked[frozenset(["A#3", "B#4"])] == (3, "constraints, row 2")
    assert asked[frozenset(["A#1", "A#2"])] == (4, "constraints, row 3")
    assert asked[frozenset(["A#1", "A#3"])] == (1, "links, row 1")
