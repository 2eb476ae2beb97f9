"""Data that is in memory already: frames, graphs and sparse matrices in, and tables out."""

from pathlib import Path

import pytest

import fapcore
from fapcore import InputError, Problem, ProblemBuilder

FROZEN = Path(__file__).parents[1] / "formats" / "frozen"
ROWS = [("A", "B", 2.0), ("B", "C", 0.1)]
COLUMNS = dict(
    zip(("link_a", "link_b", "separation"), map(list, zip(*ROWS, strict=True)), strict=True)
)


@pytest.fixture(params=["pandas", "polars"])
def frame(request):
    return pytest.importorskip(request.param).DataFrame


def test_a_frame_of_constraints_is_read_by_its_headers(frame):
    shuffled = frame(dict(reversed(COLUMNS.items())))
    assert Problem.from_constraints(shuffled, range(3)) == Problem.from_constraints(ROWS, range(3))
    ordered = Problem.from_constraints(shuffled, None, links=["D", "C", "B", "A"])
    assert ordered == Problem.from_constraints(ROWS, None, links=["D", "C", "B", "A"])


def test_frames_keep_whole_labels_and_have_empty_cells(frame):
    links = frame(
        {"link": [7, 8, 9], "x": [0.0, 1.234, 9.0], "y": [0] * 3, "demand": [None, None, 2]}
    )
    rules = frame([{"type": "separation", "within": 2, "separation": 1}])
    problem = Problem.from_tables(links=links, rules=rules, frequencies="1:3, 4.5")
    assert (problem.links, problem.num_constraints) == ((7, 8, "9#1", "9#2"), 2)
    assert Problem.from_tables(**{n: frame(t) for n, t in problem.tables().items()}) == problem


def test_an_error_names_the_table_and_the_row():
    with pytest.raises(InputError, match=r"^neighbours, row 2: unknown link 'c'"):
        Problem.from_tables(links=["a", "b"], neighbours=[("a", "b"), ("b", "c")])


def test_any_problem_comes_back_from_its_tables():
    builder = ProblemBuilder(range(1, 30)).add_link(7, priority=2).add_link("x;y", [3, 4.5])
    builder.add_cell("c", 3, separation=2, blocked=[5]).add_link("12")
    builder.separate(7, "c", 2).exact_gap(7, "12", 3).modulo(7, "c", 3).present(7, 40, 2.5)
    builder.product("2tx5", [7, "12"], "x;y", 1).product(
        "3tx3", [7, "12", "c"], "x;y", 1, hard=True
    )
    builder.product_rule("2tx3", 1, ["x;y", "c"]).product_rule("3tx3", 1, weight=0.5)
    builder.channel_pair(7, 1, "12", 2).noise([2, 3], 4).fix("12", 9)
    for problem in builder.build(), fapcore.read(FROZEN / "problem-1.json"):
        assert Problem.from_tables(**problem.tables()) == problem


@pytest.mark.parametrize("name", ["calma/scen04", "cost259/Tiny.scen", "fcc/st50"])
def test_public_instances_come_back_from_their_tables(data, name):
    problem = fapcore.read(data / name)
    assert Problem.from_tables(**problem.tables()) == problem


def test_a_graph_is_coloured():
    networkx = pytest.importorskip("networkx")
    ring = Problem.from_graph(networkx.cycle_graph(5))
    assert fapcore.solve(ring, objective="order", max_iterations=500, seed=1).order == 3
    graph = networkx.Graph([((0, 0), "b", {"gap": 3, "weight": 2}), ("b", "c", {})])
    scored = fapcore.evaluate(
        Problem.from_graph(graph, range(5), separation="gap"), {"(0, 0)": 0, "b": 2, "c": 2}
    )
    assert (scored.cost, scored.hard_violations) == (2, 1)


def test_a_sparse_matrix_is_never_made_dense():
    sparse = pytest.importorskip("scipy.sparse")
    dense = [[0, 2, 0], [2, 0, 1], [0, 1, 0]]
    assert Problem.from_matrix(sparse.csr_array(dense), None) == Problem.from_matrix(dense, None)
    huge = sparse.coo_array(([2], ([199_999], [0])), shape=(200_000, 200_000))
    assert Problem.from_matrix(huge, range(3)).num_constraints == 1
    with pytest.raises(InputError, match="links 0 and 1 have the separations 2 and 3"):
        Problem.from_matrix(sparse.csr_array([[0, 2], [3, 0]]), None)


def test_labels_stay_text_in_a_notebook():
    links = {"link": ["<script>", "b"], "<i>": "<b>x"}
    page = Problem.from_tables(links=links, rules=[{"separation": 1}], name="<u>")._repr_html_()
    assert "&lt;script&gt;" in page
    assert not any(tag in page for tag in ("<script>", "<i>", "<b>x", "<u>"))
