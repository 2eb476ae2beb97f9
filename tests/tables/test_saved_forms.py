"""Files as people and spreadsheets save them."""

import gzip
import unicodedata

import pytest

from fapcore import InputError, evaluate, read, read_plan
from sample_files import DIMACS, FIXED_SPECTRUM, LABELLED_MATRIX, MATRIX, SCENARIO, TABLE, TACTICAL

RESAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows line ends": lambda text: text.replace("\n", "\r\n"),
    "mac line ends": lambda text: text.replace("\n", "\r"),
    "no last line end": lambda text: text.rstrip(),
    "empty lines": lambda text: text.replace("\n", "\n \n"),
    "comment in a code page": lambda text: ("# Zürich, 1998\n" + text).encode("cp1252"),
    "title": lambda text: "Northern network, edition 2\n\n" + text,
    "trailing nul": lambda text: text + "\x1a\0",
    "gzip": lambda text: gzip.compress(text.encode()),
}
SAMPLES = [TACTICAL, TABLE, MATRIX, LABELLED_MATRIX, DIMACS, FIXED_SPECTRUM, SCENARIO]
HEADER = ["link_a", "link_b", "separation"]
ROWS = [["007", 7, 1.5], [7, "C", 2.25], ["C", "007", 12], ["D", "C", 0.5]]


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_file_gives_the_same_problem(saved, form):
    for text in SAMPLES:
        assert read(saved(RESAVED[form](text), "resaved")) == read(saved(text)), text


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_plan_is_the_same_plan(saved, form):
    for text in "link,frequency\n007,225.5\n7,3\n", "007 225.5\n7 3\n", "007;225,5\n7;3\n":
        assert read_plan(saved(RESAVED[form](text))) == {"007": 225.5, "7": 3}


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace(",", ";").replace(".", ","),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", " , "),
        TABLE.replace(",", " "),
        TABLE.replace("\n", ",\n") + ",,,\n",
        "," + TABLE.replace("\n", "\n,"),
        "sep=|\n" + TABLE.replace(",", "|"),
        "```csv\n" + TABLE + "```\n",
        TABLE.replace("link_a,link_b,separation", "Link A , LINK-B,Separation (MHz)"),
        TABLE.replace("1.5", '"1,5"').replace("2.25", "225e-2").replace("12", "\uff11\uff12"),
        TABLE.split("\n", 1)[1],
        TACTICAL.replace(".", ","),
    ],
)
def test_a_table_reads_in_any_dialect(saved, text):
    assert read(saved(text)) == read(saved(TACTICAL))


def test_a_code_page_is_asked_for_and_never_guessed(saved):
    path = saved(TABLE.replace("D", "Zürich").encode("cp1252"))
    with pytest.raises(InputError, match=r"line 5: .*'Z\?rich'.* encoding option"):
        read(path)
    assert read(path, encoding="cp1252").links[-1] == "Zürich"


def test_accents_match_however_they_are_stored(saved):
    decomposed = unicodedata.normalize("NFD", "é")
    problem = read(saved(f"é A 1\n{decomposed} B 1\n"), channels=2)
    assert problem.links == ("é", "A", "B")
    assert evaluate(problem, {decomposed: 1, "A": 2, "B": 2}).cost == 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a,1.234\nb,2", 1.234),
        ("a;1,234\nb;2", 1.234),
        ("a;1.234\nb;2,5", 1234),
        ("a;1.234\nb;2.5", 1.234),
        ('a,"1,234"\nb,2.5', 1234),
        ("a;1.234,5\nb;2", 1234.5),
        ("a;1\u00a0234,5\nb;2", 1234.5),
    ],
)
def test_the_other_numbers_settle_the_decimal_mark(saved, text, expected):
    delimiter = text[1]
    assert read_plan(saved(f"link{delimiter}frequency\n{text}"))["a"] == expected


@pytest.mark.parametrize("text", ["link;frequency\na;1.234\n", "link\tfrequency\na\t1,234\n"])
def test_an_ambiguous_number_asks_for_the_decimal_mark(saved, text):
    with pytest.raises(InputError, match=r"line 2: .* give the decimal option"):
        read_plan(saved(text))
    assert {read_plan(saved(text), decimal=mark)["a"] for mark in ".,"} == {1.234, 1234}


def test_a_workbook_gives_its_table_and_its_frequencies(saved, workbook):
    path = workbook(
        Notes=[["Read me"]],
        Links=[["Title"], [], [None, *HEADER], *([None, *row] for row in ROWS)],
        Frequencies=[["MHz"], [225.025], [230]],
        Reserve=[[1], [2]],
    )
    assert read(path) == read(saved(TABLE), frequencies=[225.025, 230])
    assert read(path, frequencies="Reserve").frequencies == (1, 2)
    assert read(saved(TABLE), frequencies=path).frequencies == (225.025, 230)


def test_a_workbook_s_numbers_are_exact_whatever_its_text_cells_show(workbook):
    rows = [["link", "frequency"], ["a", 225.025], ["b", "1,5"], ["c", "1.200"]]
    assert read_plan(workbook(Sheet=rows)) == {"a": 225.025, "b": 1.5, "c": 1200}


def test_a_plan_s_row_of_totals_is_no_link(saved):
    assert read_plan(saved("link,frequency\na,1\nb,2\nTotal,3\n")) == {"a": 1, "b": 2}


def test_a_workbook_may_hold_a_matrix(saved, workbook):
    rows = [[None, 1, 2, 3, 4], [1, None, 2, None, 1.5], [2, None, None, 3], [3], [4]]
    assert read(workbook(Sheet=rows)) == read(saved(MATRIX))


def test_two_likely_sheets_ask_for_a_choice(workbook):
    path = workbook(North=[HEADER, *ROWS], South=[HEADER, ROWS[0]])
    with pytest.raises(InputError, match="'North', 'South' may be meant; give the sheet option"):
        read(path)
    assert read(path, sheet="south").num_links == 2
    with pytest.raises(InputError, match="there is no sheet 'East'"):
        read(path, sheet="East")


def test_a_formula_without_a_saved_value_is_not_an_empty_cell(workbook):
    path = workbook(Sheet=[[*HEADER, "weight"], ["A", "B", 1, "=C2*2"]])
    with pytest.raises(InputError, match=r"sheet 'Sheet', row 2: the weight is '=C2\*2'"):
        read(path)


def test_a_number_shown_with_leading_zeros_keeps_them_as_a_label(workbook):
    from openpyxl import load_workbook

    path = workbook(Sheet=[HEADER, [7, 7, 1]])
    book = load_workbook(path)
    book.active["A2"].number_format = "000"
    book.save(path)
    assert read(path).links == ("007", "7")
