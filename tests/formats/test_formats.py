"""What each format means, and what its reader refuses."""

import gzip

import numpy as np
import pytest

import fapcore
from fapcore import InputError, Problem, evaluate, read
from sample_files import (
    CALMA,
    DIMACS,
    FIXED_SPECTRUM,
    LABELLED_MATRIX,
    MATRIX,
    SCENARIO,
    TABLE,
    TACTICAL,
    TYPED_TABLE,
)


def test_a_tactical_scenario_takes_the_frequencies_beside_it(saved):
    saved("225\n226.5\n", "NET.FRQ")
    problem = read(saved(TACTICAL + "7 007 1\n", "net.ctr"))
    rows = [("007", "7", 1.5), ("7", "C", 2.25), ("C", "007", 12), ("D", "C", 0.5)]
    assert problem == Problem.from_constraints(rows, [225, 226.5])
    assert problem.name == "net"


def test_a_range_and_a_count_always_draw_the_same_frequencies(saved):
    saved("225 400 4\n", "net.frq")
    assert read(saved(TACTICAL, "net.ctr")).frequencies == (242.3, 247.3, 328.6, 355.4)


def test_drawn_frequencies_keep_half_a_megahertz_apart(saved):
    saved("1 3 5\n", "net.frq")
    assert read(saved(TACTICAL, "net.ctr")).frequencies == (1, 1.5, 2, 2.5, 3)
    saved("1 3 6\n", "net.frq")
    with pytest.raises(InputError, match=r"net\.frq: 6 frequencies .* do not fit"):
        read(saved(TACTICAL, "net.ctr"))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (None, ()),
        ("225:225.1:0.025", (225, 225.025, 225.05, 225.075, 225.1)),
        ("1:3, 7, 10:15:4", (1, 2, 3, 7, 10, 14)),
        ("3,1,2", (1, 2, 3)),
        (np.array([0.1, 0.3], np.float32), (0.1, 0.3)),
        (range(2, 4), (2, 3)),
    ],
)
def test_frequencies_may_be_a_list_or_a_range(saved, given, expected):
    assert read(saved(TABLE), frequencies=given).frequencies == expected


@pytest.mark.parametrize("text", ["5:1", "1:5:0", "1:2:3:4", "225:400:0,5", "1:", "nowhere.txt"])
def test_a_bad_range_is_refused(saved, text):
    with pytest.raises(InputError, match="cannot read"):
        read(saved(TABLE), frequencies=text)


@pytest.mark.parametrize(
    "text",
    [
        "225.5\n226\n300\n",
        "225,5\r\n226\r\n300",
        "Frequency (MHz)\n225,5\n226\n300\n",
        "Allotment 2024\n\n225.5 # shared\n226;\n300\n",
        "id;Frequency;note\n1;225,5;a\n2;226;\n3;300;\n",
        "channel,frequency\n1,225.5\n2,226\n3,300\n",
        "225.5, 226, 300\n",
        "225.5,226,300\n",
        "225,5;226;300\n",
    ],
)
def test_a_frequency_file_reads_as_people_write_it(saved, text):
    problem = read(saved(TABLE), frequencies=saved(text, "f.txt"))
    assert problem.frequencies == (225.5, 226, 300)


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        LABELLED_MATRIX,
        "0 2 0 1.5\n0 0 3 0\n0 0 0 0\n0 0 0 0\n",
        "0 2 0 1,5\n0 3 0\n0 0\n0\n",
        LABELLED_MATRIX.replace(",", "\t"),
        "0\n2 0\n0 3 0\n1.5 0 0 0\n",
        "Separations\n\n" + MATRIX.replace(" ", ";").replace(".", ","),
        "Link;4;3;2;1\n1;1,5;;2;-\n2;;3;-;2\n3;;-;3;\n4;-;;;1,5\n",
        "  1 2 3 4\n1 0 2 0 1.5\n2 2 0 3 0\n3 0 3 0 0\n4 1.5 0 0 0\n",
    ],
)
def test_a_matrix_may_be_a_triangle_or_labelled(saved, text):
    rows = [("1", "2", 2), ("1", "4", 1.5), ("2", "3", 3)]
    expected = Problem.from_constraints(rows, [1, 2], links=["1", "2", "3", "4"], penalty="count")
    assert read(saved(text), channels=2) == expected


def test_three_rows_of_three_are_a_matrix_only_with_a_zero_diagonal(saved):
    assert read(saved("0 1 2\n1 0 3\n2 3 0\n")).links == ("1", "2", "3")
    assert read(saved("5 6 2\n6 7 3\n7 5 1\n")).links == ("5", "6", "7")
    assert read(saved("0 1 2\n1 0 3\n2 3 0\n"), format="tactical").links == ("0", "1", "2", "3")


def test_dimacs_counts_an_edge_once_and_demands_only_when_asked(saved):
    plain = read(saved(DIMACS), channels=4)
    assert evaluate(plain, {1: 1, 2: 1, 3: 1}).cost == 3
    cells = read(saved(DIMACS), channels=4, demands=True)
    assert cells.links == ("1#1", "1#2", "2#1", "3#1")
    assert evaluate(cells, dict.fromkeys(cells.links, 1)).cost == 3 + 2 * 2 + 1


def test_a_dimacs_header_that_counts_too_many_edges_warns(saved):
    with pytest.warns(UserWarning, match="may be cut short"):
        assert read(saved("p edge 3 5\ne 1 2\ne 2 3\n")).num_constraints == 2


def test_fixed_spectrum_charges_a_gap_up_to_the_distance(saved):
    problem = read(saved(FIXED_SPECTRUM), channels=9)
    assert evaluate(problem, {0: 1, 1: 2, 2: 4}).cost == 5


@pytest.mark.parametrize(
    "resave",
    [
        lambda name, text: (name, text),
        lambda name, text: (name.upper(), text.replace("\n", "\r\n") + "\0"),
        lambda name, text: (name.replace(".", "11."), text),
        lambda name, text: (name, text.replace(" D ", " ").replace(" C ", " ").replace(" F ", " ")),
        lambda name, text: (name, f"{len(text.splitlines())}\n{text}"),
        lambda name, text: (name + ".gz", gzip.compress(text.encode())),
    ],
)
def test_calma_reads_in_each_of_its_variants(saved, tmp_path, resave):
    files = [saved(*reversed(resave(name, text))) for name, text in CALMA.items()]
    problem = read(tmp_path)
    assert problem == read(files[0])
    found = evaluate(problem, {1: 20, 2: 20, 3: 20})
    assert (found.cost, found.hard_violations) == (500 + 1 + 7, 2)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("ctr.txt", "1 2 D = 10 0\n1 9 C > 1 1\n", r"ctr\.txt, line 2: unknown link '9'"),
        ("ctr.txt", "1 2 D = 10 0\n1 3 C >", r"ctr\.txt, line 2: found '1 3 C >'"),
        ("ctr.txt", "3\n1 2 D = 10 0\n", r"ctr\.txt, line 1: .* copy the whole file"),
        ("dom.txt", "1 1 10\n2 0\n", r"dom\.txt, line 2: .* domain is empty"),
        ("dom.txt", "1 1 10\n2 3 20 40", r"dom\.txt, line 2: .* size differs"),
        ("var.txt", "1 1\n2 1\n3 5\n", r"var\.txt, line 3: the domain '5' is not in dom\.txt"),
    ],
)
def test_a_calma_error_names_the_file_and_line(saved, tmp_path, name, text, message):
    for part, content in (CALMA | {name: text}).items():
        saved(content, part)
    with pytest.raises(InputError, match=message):
        read(tmp_path)


def test_cost259_gives_each_carrier_its_cell_s_channels(saved):
    problem = read(saved(SCENARIO))
    assert problem.links == ("1#1", "1#2", "2#1", "3#1", "3#2")
    assert problem.domain("1#2") == (1, 2, 3, 4, 6, 7)
    found = evaluate(problem, {"1#1": 1, "1#2": 4, "2#1": 8, "3#1": 9, "3#2": 4})
    assert (found.cost, found.hard_violations) == (0.5 + 0.125, 1)


def test_a_table_s_types_mean_what_the_builder_s_methods_do(saved):
    builder = fapcore.ProblemBuilder([1, 2, 3, 9]).block([9])
    builder.add_link("A").add_link("B", blocked=[2]).add_link("C").add_link("D")
    builder.add_link("E", [8]).add_link("F")
    builder.separate("A", "B", 2, weight=1.5).separate("A", "C", 1, hard=True)
    builder.exact_gap("C", "D", 2).interference("A", "D", 4, 0.5)
    builder.intermodulation("A", "B", "C", 1, lam=2, weight=3).fix("A", 1).present("B", 9, 7)
    assert read(saved(TYPED_TABLE)) == builder.build()


def test_a_pair_listed_twice_counts_once_unless_it_has_a_weight(saved):
    rows = "A,B,1,,\nB,A,3,,\nA,B,2,10,\nA,B,2,10,\nA,B,1,,yes\nB,A,2,,yes\n"
    problem = read(saved("link_a,link_b,separation,weight,hard\n" + rows), channels=3)
    found = evaluate(problem, {"A": 1, "B": 1})
    assert (found.cost, found.hard_violations) == (3 + 20 + 20, 1)


def test_a_label_that_is_typed_in_two_ways_warns(saved):
    with pytest.warns(UserWarning, match="'C' and 'c' are two links"):
        assert read(saved(TABLE + "c,D,1\n")).num_links == 5


def test_a_matrix_s_header_may_be_in_another_case(saved):
    assert read(saved("LINK,A,B,C\na,0,1,0\nb,1,0,0\nc,0,0,0\n")).links == ("a", "b", "c")


def test_a_spreadsheet_s_error_is_not_a_comment(saved):
    with pytest.raises(InputError, match="line 3: the frequency is '#N/A'"):
        read(saved(TABLE), frequencies=saved("MHz\n225\n#N/A\n230\n", "f.csv"))


def test_a_column_that_looks_misspelt_warns(saved):
    with pytest.warns(UserWarning, match="'wieght' is ignored"):
        read(saved("link_a,link_b,separation,wieght\nA,B,1,5\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("# nothing\n", "nothing but comments"),
        (bytes(range(256)), "not a text file"),
        (TACTICAL + "E F", "line 5: found 'E F'"),
        (TACTICAL + "E E 1\n", "line 5: link 'E' is constrained to itself"),
        ("A B n/a\n" + TACTICAL, "line 1: the separation is 'n/a'"),
        ("C B n/a\n\n" + TACTICAL, "line 1: the separation is 'n/a'"),
        (TABLE + "E,F,-1\n", "line 6: .* must not be negative"),
        (TABLE + "E,F,NaN\n", "line 6: .* must be a finite number"),
        (TABLE + "E,F,1e30\n", "line 6: .* would overflow"),
        (TABLE + "E,F,\n", "line 6: the separation is missing"),
        (TABLE + "Total,,16\n", "line 6: link_b is missing"),
        (TABLE + "E,F,1,5\n", "line 6: .* more cells than the header"),
        (TABLE + 'E,"F,1\nG,H,2\n', "line 6: a quote opens here"),
        (TABLE + "#E,F,1\n", "line 6: '#E' may be a label or begin a comment"),
        ("link_a,link_b,separation\n", "no rows below the header"),
        ("link_a,link_b,gap,spacing\nA,B,1,2\n", "line 1: .* could both be the separation"),
        ("link_a,link_b,gap,weight\nA,B,1,2\nA,C,1,2\nA,D,1", "line 4: .* seems cut short"),
        (TYPED_TABLE + "A,B,,near,1,,,,,\n", "line 18: unknown type 'near'"),
        (TYPED_TABLE + "A,B,,,1,,maybe,,,\n", "line 18: the hard column holds 'maybe'"),
        (TYPED_TABLE + "A,B,,,1,,,3,,\n", "line 18: this type of row takes no frequency"),
        (TYPED_TABLE + "E,,,blocked,,,,8,,\n", "line 18: link E has no frequency"),
        (TYPED_TABLE + "E,,,fixed,,,,1,,\n", "line 18: link E is fixed on 1"),
        (MATRIX[:-5], "line 4: .* may be cut short"),
        (MATRIX[:-10], "line 1: .* may be cut short"),
        (MATRIX.replace("1.5", "1", 1), "line 4: .* make the matrix symmetric"),
        (MATRIX.replace("0", "1", 1), "line 1: .* put 0 on the diagonal"),
        (LABELLED_MATRIX[:-12], "line 1: link '4' heads a column but has no row"),
        (",A,B,C\nA,0,1,2\nb.,1,0,3\nC,2,3,0\n", "line 1: link 'B' heads a column but has no row"),
        (",A,B,C,D\nA,0,1,2,5\nB,1,0,3,6\nC,2,3,0,7\n", "line 1: link 'D' heads"),
        ("link_a,separation\nA,1\n", "line 1: the header lacks link_b"),
        (DIMACS + "e 1 4\n", "line 8: the link .* is '4'"),
        (DIMACS + "x 1 2\n", "line 8: .* must begin with c, p, e or n"),
        ("p edge 3 5\ne 1 2\ne 2 3", "line 3: .* may be cut short"),
        (FIXED_SPECTRUM[:-10], "line 3: .* may be cut short"),
        (SCENARIO[:-10], "line 19: the file ends inside a section"),
        (SCENARIO.replace("3 2 {", "3 8 {"), "line 19: unknown cell '8'"),
        (SCENARIO.replace("LBC", "LBC 1 2 3 4 6 7"), "line 13: cell '1' has no channel left"),
        (SCENARIO.replace("0.125;", "0.125"), "line 19: a ; is missing"),
        (SCENARIO.replace("SPECTRUM", "BAND"), "line 2: .* needs SPECTRUM"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_cause(saved, text, message):
    with pytest.raises(InputError, match=r"file\.txt.*" + message):
        read(saved(text))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (TABLE, {"demands": True}),
        (TABLE, {"sheet": "one"}),
        (MATRIX, {"demands": True}),
        (FIXED_SPECTRUM, {"penalty": "count"}),
        (SCENARIO, {"penalty": "count"}),
    ],
)
def test_an_option_that_does_not_apply_is_refused(saved, text, options):
    with pytest.raises(InputError, match=f"the {next(iter(options))} option does not apply"):
        read(saved(text), **options)


@pytest.mark.parametrize(
    "options",
    [
        {"channels": 0},
        {"channels": 2, "frequencies": [1]},
        {"frequencies": []},
        {"frequencies": 5},
        {"penalty": "steep"},
        {"format": "pdf"},
        {"format": "cost259"},
        {"encoding": "no-such"},
        {"decimal": ";"},
        {"demands": "yes"},
    ],
)
def test_a_nonsense_option_is_refused(saved, options):
    with pytest.raises(InputError):
        read(saved(TABLE), **options)


def test_a_path_that_holds_no_problem_is_refused(tmp_path):
    for path in tmp_path, tmp_path / "absent.csv", "x" * 5000, "", None:
        with pytest.raises(InputError):
            read(path)
