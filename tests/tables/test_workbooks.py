"""Workbooks of each kind, as the programs that make them save them."""

import sys
import tracemalloc
import warnings
import zipfile

import pytest

from fapcore import InputError, evaluate, read, read_plan, write
from fapcore._tables.books import xlsx
from sample_files import LABELLED_MATRIX, MATRIX, TABLE
from sample_workbooks import WRITERS, Error, Formula, Padded, Sheet

HEADER = ["link_a", "link_b", "separation"]
ROWS = [["007", 7, 1.5], [7, "C", 2.25], ["C", "007", 12], ["D", "C", 0.5]]
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(params=WRITERS)
def book(request, tmp_path):
    """Saves sheets with each library in turn, and gives the path."""
    write, suffix = WRITERS[request.param]
    pytest.importorskip(request.param)

    def save(**sheets):
        path = tmp_path / f"book{suffix}"
        write(path, {n: s if isinstance(s, Sheet) else Sheet(s) for n, s in sheets.items()})
        return path

    return save


def test_a_table_is_the_same_as_in_a_text_file(book, saved):
    rows = [["Title"], [], [None, *HEADER], *([None, *row] for row in ROWS)]
    assert read(book(Links=rows, Sheet2=[])) == read(saved(TABLE))


def test_a_matrix_is_the_same_as_in_a_text_file(book, saved):
    rows = [line.split(",") for line in LABELLED_MATRIX.splitlines()]
    assert read(book(Sheet=rows)) == read(saved(MATRIX))


def test_numbers_are_exact_and_keep_their_leading_zeros(book):
    rows = [["link", "frequency"], [Padded(7), 225.025], [7, "1,5"]]
    assert read_plan(book(Sheet=rows)) == {"007": 225.025, "7": 1.5}


def test_a_merged_cell_counts_for_every_row_that_it_covers(book, saved):
    rows = [[*HEADER, "hard"], ["A", "B", 2, "yes"], [None, "C"], ["B", "C", 1]]
    sheet = Sheet(rows, merged=[(1, 0, 2, 0), (1, 2, 2, 2), (1, 3, 2, 3)])
    expected = "link_a,link_b,separation,hard\nA,B,2,yes\nA,C,2,yes\nB,C,1,\n"
    assert read(book(Sheet=sheet)) == read(saved(expected))


def test_a_merged_title_and_a_tall_header_are_no_data(book, saved):
    merged = [(0, 0, 0, 2), *((1, column, 2, column) for column in range(3))]
    assert read(book(Sheet=Sheet([["Title"], HEADER, [], *ROWS], merged))) == read(saved(TABLE))


def test_a_merged_number_spreads_across_a_matrix(book, saved):
    rows = [[None, "A", "B", "C"], ["A", 0, 2], ["B", None, 0, 1], ["C"]]
    expected = ",A,B,C\nA,0,2,2\nB,2,0,1\nC,2,1,0\n"
    assert read(book(Sheet=Sheet(rows, [(1, 2, 1, 3)]))) == read(saved(expected))


@pytest.mark.parametrize("column", range(4))
def test_an_error_value_is_no_label_and_no_number(book, column):
    row = ["A", "B", 2, 1]
    row[column] = Error("#N/A")
    with pytest.raises(InputError, match=r"sheet 'Sheet', row 2: .*'#N/A'.* error value"):
        read(book(Sheet=[[*HEADER, "weight"], row]))


def test_spoilt_cells_do_not_matter_in_a_column_that_is_not_read(book):
    rows = [[*HEADER, "remark"], ["A", "B", 2, Error("#REF!")], ["B", "C", 1, Formula("1+2")]]
    with warnings.catch_warnings(action="ignore"):
        assert read(book(Sheet=rows)).links == ("A", "B", "C")


@pytest.mark.parametrize("column", range(4))
def test_a_formula_that_was_never_calculated_is_not_read_in_silence(book, column):
    row = ["A", "B", 2, 1]
    row[column] = Formula("1+2")
    path = book(Sheet=[[*HEADER, "weight"], row])
    told = UserWarning if path.suffix == ".xls" else InputError
    with pytest.raises(told, match=r"row 2.* never calculated"):
        read(path)


@pytest.mark.parametrize("writer", ["xlsxwriter", "odf"])
def test_a_calculated_formula_gives_its_value(writer, tmp_path, saved):
    pytest.importorskip(writer)
    rows = [HEADER, [Formula('"A"', "A"), "B", Formula("1+2", 3)]]
    WRITERS[writer][0](tmp_path / "book", {"Sheet": Sheet(rows)})
    assert read(tmp_path / "book") == read(saved("A B 3\n"))


def test_a_zero_among_saved_values_is_read_with_a_warning(tmp_path):
    pytest.importorskip("xlsxwriter")
    rows = [HEADER, ["A", "B", Formula("1+2", 3)], ["B", "C", Formula("2*2")]]
    WRITERS["xlsxwriter"][0](tmp_path / "book", {"Sheet": Sheet(rows)})
    with pytest.warns(UserWarning, match="formulas that are saved as 0"):
        assert read(tmp_path / "book").num_links == 3


def test_a_hidden_sheet_of_frequencies_is_read_and_named(book):
    path = book(constraints=[HEADER, *ROWS], frequencies=Sheet([[10], [20], [30]], hidden=True))
    with pytest.warns(UserWarning, match="'frequencies' is hidden, and is read"):
        assert read(path).frequencies == (10, 20, 30)


def test_a_hidden_table_is_read_only_where_no_other_is_shown(book):
    hidden = Sheet([HEADER, ROWS[0]], hidden=True)
    with pytest.warns(UserWarning, match=r"the sheet 'constraints' \(hidden\) is not read"):
        assert read(book(New=[HEADER, *ROWS], constraints=hidden)).num_links == 4
    with pytest.warns(UserWarning, match="'Old' is hidden|'Cover' is not read"):
        assert read(book(Cover=[["Read me"]], Old=hidden)).num_links == 2


def test_one_warning_names_every_sheet_that_is_not_read(book):
    sheets = {"Constraints (north)": [HEADER, ROWS[0]], "Constraints (south)": [HEADER, *ROWS]}
    path = book(**sheets, Notes=[["Read me"]], Frequencies=[[1], [2]], Empty=[])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read(path)
    assert [str(warning.message) for warning in caught] == [
        f"{path}: the sheets 'Constraints (south)', 'Notes' are not read; name a table's sheet "
        'in its option, or give --columns "ignore=Constraints (south)"'
    ]
    with pytest.warns(UserWarning, match="'Frequencies' are not read"):
        assert read(path, channels=3, sheet="constraints (SOUTH)").num_links == 4


def test_hidden_rows_are_read_and_told_of(book, saved):
    with pytest.warns(UserWarning, match="hidden rows or columns"):
        assert read(book(Sheet=Sheet([HEADER, *ROWS], hidden_row=2))) == read(saved(TABLE))


def test_a_far_away_cell_costs_no_memory(workbook):
    from openpyxl import load_workbook

    path = workbook(Sheet=[HEADER, *ROWS])
    book = load_workbook(path)
    book.active["XFD100000"] = "stray"
    book.save(path)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="row 100000"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        (10**9, 'table:number-columns-repeated="1"'),
        (1, 'table:number-columns-repeated="999999999"'),
    ],
)
def test_an_ods_cell_that_repeats_without_end_is_refused(tmp_path, rows, cell):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("table", "text")
    )
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            f'<table:table {spaces} table:name="S"><table:table-row table:number-rows-repeated='
            f'"{rows}"><table:table-cell {cell}><text:p>1</text:p></table:table-cell>'
            "</table:table-row></table:table>",
        )
    with pytest.raises(InputError, match="'S' reaches far beyond its data"):
        read(tmp_path / "book.ods")


def test_xlsx_reads_the_same_without_calamine(workbook, monkeypatch):
    import datetime

    path = workbook(Sheet=[HEADER, *ROWS, [True, datetime.date(2020, 1, 2), 1e-3], [1e15, " é", 3]])
    expected = read(path)
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    assert read(path) == expected


@pytest.mark.parametrize(
    ("member", "kind"),
    [("net.csv", "zip archive"), ("xl/workbook.bin", ".xlsb"), ("word/document.xml", "Word")],
)
def test_another_kind_of_archive_is_named(tmp_path, member, kind):
    with zipfile.ZipFile(tmp_path / "file", "w") as archive:
        archive.writestr(member, TABLE)
    with pytest.raises(InputError, match=kind):
        read(tmp_path / "file")


def test_a_workbook_that_is_cut_short_is_called_damaged(book, saved):
    data = book(Sheet=[HEADER, *ROWS]).read_bytes()
    with pytest.raises(InputError, match="damaged"):
        read(saved(data[: len(data) // 4]))


@pytest.mark.parametrize(
    ("cell", "is_compact"),
    [("C9", True), ("ZZ2", True), ("A99999", True), ("AZ90000", False), ("XFD1048576", False)],
)
def test_calamine_gets_only_a_sheet_whose_rectangle_is_small(cell, is_compact):
    xml = f'<c r="A1"></c><c r="{cell}"></c><c r="B2"></c>'.encode()
    assert xlsx._is_compact(xml) == is_compact
    assert not xlsx._is_compact(xml + b"<c><v>1</v></c>")


@pytest.mark.parametrize("header", ["co", "co (%)"])
def test_a_cell_shown_in_per_cent_is_that_share(tmp_path, header):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in ["link", "interferer", header], ["a", "b", 0.125]:
        book.active.append(row)
    book.active["C2"].number_format = "0.0%"
    book.save(tmp_path / "net.xlsx")
    assert evaluate(read(tmp_path / "net.xlsx"), {"a": 1, "b": 1}).cost == 0.125


def test_carried_errors_and_escapes_are_text_that_can_be_written_again(workbook, tmp_path):
    links = [
        ["link", "site", "Owner"],
        ["a", "Hill_x000D_", "#N/A"],
        ["b", "Hill", "_x005F_x0041_"],
    ]
    problem = read(workbook(links=links, rules=[["among", "gap"], ["site", 1]]))
    write(problem, tmp_path / "copy.xlsx")
    with pytest.warns(UserWarning, match="'#N/A' as text"):
        again = read(tmp_path / "copy.xlsx")
    assert (problem.num_constraints, again.tables()["links"]["Owner"]) == (1, ["#N/A", "_x0041_"])
