"""Matrices with what people put in and round them."""

import warnings

import pytest

from fapcore import InputError, evaluate, read, solve

CLEAN = ",N,S,E\nN,0,2,1\nS,2,0,3\nE,1,3,0\n"
PLAIN = "0 2 1 0\n2 0 3 0\n1 3 0 4\n0 0 4 0\n"
CROSSES = ",N,S,E\nN,,X,X\nS,X,,\nE,X,,\n"
SHARES = ",A,B,C\nA,0,0.9,0.1\nB,0.9,0,0.1\nC,0.1,0.1,0\n"
DIRECTED = ",A,B,C\nA,0,12.5,0.4\nB,9.1,0,3\nC,0.2,4.4,0\n"
CELLS = ",A,B,C,D,Demand\nA,5,4,0,0,1\nB,4,5,0,1,1\nC,0,0,5,2,1\nD,0,1,2,5,3\n"
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def told(path, **options):
    """The problem, and all the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = read(path, **options)
    return problem, "\n".join(str(warning.message) for warning in caught)


MARGINS = [
    (",N,S,E,Total\nN,0,2,1,3\nS,2,0,3,5\nE,1,3,0,4\nTotal,3,5,4,\n", "'Total'"),
    (",N,S,E,SUM\nN,0,2,1,3\nS,2,0,3,5\nE,1,3,0,4\nSum,3,5,4,12\n", "'SUM'"),
    (",N,S,E,Total\nN,0,2,1,9\nS,2,0,3,9\nE,1,3,0,9\nTotal,9,9,9,27\n", "'Total'"),
    (",N,S,E,Total\nN,,2,1,3\nS,,,3,3\nE,,,,0\nTotal,0,2,4,\n", "'Total'"),
    ("Link,Row total,N,S,E\nN,3,0,2,1\nS,5,2,0,3\nE,4,1,3,0\n", "'Row total'"),
    (CLEAN + "Grand Total,3,5,4\n", "'Grand Total 3 5 4'"),
    (CLEAN + ",3,5,4\n", "'3 5 4'"),
    (",N,S,E,Notes\nN,0,2,1,roof\nS,2,0,3,\nE,1,3,0,new\n", "'Notes'"),
    (",N,S,E,Notes\nN,0,2,1,roof\nS,2,0,3\nE,1,3,0\n", "'Notes'"),
    (",Owner,N,S,E\nN,Ann,0,2,1\nS,Bo,2,0,3\nE,Cy,1,3,0\n", "'Owner'"),
    (",N,S,E,,\nN,0,2,1,,roof\nS,2,0,3,,\nE,1,3,0,,\n", "number 6"),
    (CLEAN + "\nSource: survey of 2020\nChecked,by Ann\n", "'Source: survey of 2020'"),
    (CLEAN.replace("3", "3*") + "* estimated,,,\n", "'3*'"),
    (CLEAN.replace("2", "2¹") + "¹ estimated\n", "'2¹'"),
    (CLEAN.replace("2", "2 (a)"), "'2 (a)'"),
]


@pytest.mark.parametrize(("text", "named"), MARGINS)
def test_totals_and_notes_are_named_and_left_out(saved, workbook, text, named):
    rows = [line.split(",") for line in text.splitlines()]
    for path in saved(text, "a.csv"), saved(text.replace(",", "\t"), "a.tsv"), workbook(Sheet=rows):
        problem, said = told(path)
        assert problem == read(saved(CLEAN))
        assert named in said


@pytest.mark.parametrize("below", ["Total 3 5 8 4\n", "\n* measured in 2020 at noon\n"])
def test_a_plain_matrix_may_have_totals_or_a_footnote_below(saved, below):
    problem, said = told(saved(PLAIN + below))
    assert problem == read(saved(PLAIN))
    assert below.strip() in said


def test_a_matrix_with_no_corner_cell_may_have_totals(saved):
    text = "N S E Total\nN 0 2 1 3\nS 2 0 3 5\nE 1 3 0 4\nTotal 3 5 4 12\n"
    assert told(saved(text))[0] == read(saved(CLEAN))


def test_the_labels_may_stand_on_top_only(saved):
    assert read(saved("N,S,E\n0,2,1\n2,0,3\n1,3,0\n")) == read(saved(CLEAN))


def test_an_empty_column_between_links_is_passed_over(saved):
    assert read(saved(",N,,S,E\nN,0,,2,1\nS,2,,0,3\nE,1,,3,0\n")) == read(saved(CLEAN))


def test_a_matrix_is_found_beside_a_sheet_of_prose(saved, workbook):
    path = workbook(About=[["Read me"]], Data=[line.split(",") for line in CLEAN.splitlines()])
    with pytest.warns(UserWarning, match="'About' is not read"):
        assert read(path) == read(saved(CLEAN))


def test_a_link_may_be_called_total(saved):
    problem, said = told(saved(CLEAN.replace("E", "Total")))
    assert problem.links == ("N", "S", "Total")
    assert "'Total' is read as a link" in said
    assert read(saved(CLEAN.replace("E", "Max Hill"))).num_links == 3


def test_totals_under_an_unknown_name_are_pointed_out(saved):
    with pytest.warns(UserWarning, match="'Razem' is read as a link, but its values are the sums"):
        read(saved(",N,S,E,Razem\nN,0,2,1,3\nS,2,0,3,5\nE,1,3,0,4\nRazem,3,5,4,\n"))


def test_an_x_is_no_constraint_until_the_marks_option_says_so(saved):
    unmarked, said = told(saved(CROSSES))
    assert "an x is read as no constraint" in said
    confirmed, said = told(saved(CROSSES), marks=0)
    assert "an x" not in said
    assert unmarked == confirmed == told(saved(CROSSES.replace("X", "0")))[0]
    assert read(saved(CROSSES), marks=2) == read(saved(CROSSES.replace("X", "2")))


def test_an_x_on_the_diagonal_says_nothing(saved):
    crossed = CLEAN.replace("0", "x")
    assert read(saved(crossed)) == read(saved(crossed), marks=1) == read(saved(CLEAN))


def test_a_tick_must_be_explained(saved):
    ticks = CROSSES.replace("X", "✓")
    with pytest.raises(InputError, match=r"line 2: .* '✓'; give the marks option"):
        read(saved(ticks))
    assert read(saved(ticks), marks=1.125) == read(saved(CROSSES.replace("X", "1.125")))


@pytest.mark.parametrize(
    "options",
    [
        *({"marks": marks} for marks in (-1, "1", True, float("nan"), float("inf"))),
        {"values": "cost"},
        {"values": "interference", "penalty": "count"},
        {"demands": True},
    ],
)
def test_a_senseless_option_is_refused(saved, options):
    with pytest.raises(InputError, match=list(options)[-1]):
        read(saved(CLEAN), **options)


@pytest.mark.parametrize("text", [SHARES, "Interference" + CLEAN])
def test_values_that_look_like_interference_are_pointed_out(saved, text):
    problem, said = told(saved(text), channels=2)
    assert "values option as 'interference'" in said
    assert read(saved(text), channels=2, values="separation") == problem


def test_small_separations_on_a_fine_raster_are_not_doubted(saved):
    assert read(saved(SHARES), frequencies="225:226:0.025").num_links == 3


@pytest.mark.parametrize(
    "text", [DIRECTED, CLEAN.replace("2", "-72"), CLEAN.replace("2", "2%"), "C/I (dB)" + CLEAN]
)
def test_what_cannot_be_separations_is_refused_with_the_option(saved, text):
    with pytest.raises(InputError, match="values option as 'interference'"):
        read(saved(text))


@pytest.mark.parametrize(
    ("text", "shared_costs"),
    [
        (DIRECTED, (21.6, 0.6)),
        (",A,B,C\nA,-,12%,1 %\nB,3%,-,\nC,,,-\n", (0.15, 0.01)),
        ("RSSI (dBm),A,B,C\nA,,-10,-20\nB,-10,,\nC,-30,,\n", (0.2, 0.011)),
    ],
)
def test_interference_is_charged_in_each_direction_on_a_shared_channel(saved, text, shared_costs):
    problem = read(saved(text), channels=2, values="interference")
    plans = {"A": 1, "B": 1, "C": 2}, {"A": 1, "B": 2, "C": 1}
    assert [evaluate(problem, plan).cost for plan in plans] == pytest.approx(shared_costs)


def test_three_symmetric_rows_stay_a_list_but_are_pointed_out(saved):
    path = saved("5 2 1\n2 5 3\n1 3 5\n")
    problem, said = told(path)
    assert "symmetric like a matrix" in said
    assert problem == read(path, format="tactical")
    problem, said = told(path, format="matrix")
    assert "diagonal is not read" in said
    assert problem == read(saved("0 2 1\n2 0 3\n1 3 0\n"))


def test_a_compatibility_matrix_gives_each_cell_its_carriers(saved):
    problem = read(saved(CELLS))
    assert problem.links == ("A#1", "B#1", "C#1", "D#1", "D#2", "D#3")
    result = solve(problem, objective="span", time_limit=0.3, seed=1)
    assert max(result.assignment.values()) - min(result.assignment.values()) == 10


def test_demands_may_be_a_row(saved):
    text = ",D,A,B,C\nA,0,5,4,0\nB,1,4,5,0\nC,2,0,0,5\nD,5,0,1,2\nNo. of TRX,3,1,1,1\n"
    assert read(saved(text)) == read(saved(CELLS))


@pytest.mark.parametrize("values", ["separation", "interference"])
def test_a_cell_s_carriers_always_differ(saved, values):
    problem = read(saved(",A,B,Demand\nA,0,1,2\nB,1,0,1\n"), channels=3, values=values)
    assert evaluate(problem, {"A#1": 1, "A#2": 2, "B#1": 3}).hard_violations == 0
    assert evaluate(problem, {"A#1": 1, "A#2": 1, "B#1": 3}).hard_violations == 1


@pytest.mark.parametrize(
    "text",
    [
        "Separation (kHz),N,S,E\nN,0,50,25\nS,50,0,75\nE,25,75,0\n",
        "Separations in kHz\n\n,N,S,E\nN,0,50,25\nS,50,0,75\nE,25,75,0\n",
        ",N,S,E\nN,0,50 kHz,25kHz\nS,0.05 MHz,0,75 kHz\nE,25 kHz,75 kHz,0\n",
        "Gap (channels)" + CLEAN,
        "900 MHz,N,S,E\nN,0,0.05,0.025\nS,0.05,0,0.075\nE,0.025,0.075,0\n",
    ],
)
def test_a_stated_unit_is_converted(saved, text):
    band = saved("Frequency (MHz)\n" + "\n".join(f"470.{k * 25:03}" for k in range(9)), "band.csv")
    expected = ",N,S,E\nN,0,0.05,0.025\nS,0.05,0,0.075\nE,0.025,0.075,0\n"
    assert told(saved(text), frequencies=band)[0] == read(saved(expected), frequencies=band)


def test_a_matrix_of_lengths_is_refused(saved):
    with pytest.raises(InputError, match="in km"):
        read(saved("Distance (km)" + CLEAN))
