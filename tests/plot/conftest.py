from itertools import combinations

import pytest

import fapcore


@pytest.fixture(scope="session")
def awkward():
    """A result in which links with awkward labels all conflict."""
    labels = ["<b>", r"$\x$", "_a", "東京", "a&amp;b"]
    rows = [(a, b, 5) for a, b in combinations(labels, 2)]
    problem = fapcore.Problem.from_constraints(rows, [1, 2, 3], name="<script>$y$")
    return fapcore.solve_dcts(problem, max_iterations=500, seed=1)
