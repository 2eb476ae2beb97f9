"""The account of a reading, its doubts, and the declarations from which both come."""

import pickle
import runpy
from pathlib import Path

import pytest

import fapcore
from fapcore import InputError, Problem
from fapcore._tables.layouts import LAYOUTS
from fapcore._tables.vocabulary import Fit, fit

pytestmark = pytest.mark.filterwarnings("error")

ROOT = Path(__file__).resolve().parents[2]
RULES = [{"separation": 1}]


def test_every_column_row_and_file_has_an_entry(saved, tmp_path):
    saved("Rig list\nName,Freq,Owner,Tag\na,470,Ann,p\nName,Freq,Owner,Tag\nb,,Bo,q\n", "links.csv")
    saved("Spacing (kHz),note\n# as licensed\n350,for now\n", "rules.csv")
    saved("Call me", "README.md")
    problem = fapcore.read(tmp_path, frequencies="470:471MHz:25kHz", columns="ignore=Tag")
    assert sorted(problem.reading.ledger) == [
        ("", "file", "README.md", "ignored", "", ""),
        ("", "file", "links.csv", "used", "", ""),
        ("", "file", "rules.csv", "used", "", ""),
        ("links", "column", "Freq", "used", "frequency", "MHz"),
        ("links", "column", "Name", "used", "link", ""),
        ("links", "column", "Owner", "carried", "", ""),
        ("links", "column", "Tag", "ignored", "by the columns option", ""),
        ("links", "row", "Name Freq Owner Tag", "ignored", "line 4: the header again", ""),
        ("links", "row", "Rig list", "ignored", "line 1: a title", ""),
        ("rules", "column", "Spacing (kHz)", "used", "separation", "kHz"),
        ("rules", "column", "note", "ignored", "a remark", ""),
        ("rules", "row", "comments", "ignored", "1 line(s), from line 2", ""),
    ]
    assert problem.reading["columns"].startswith("links: link=Name, frequency=Freq (MHz); rules:")
    assert pickle.loads(pickle.dumps(problem)).reading.ledger == problem.reading.ledger


def test_strict_refuses_with_every_doubt_until_each_is_settled():
    links = {"link": ["a", "b"], "Mystery": ["yes", "no"], "Riddle": [2, 3], "Owner": "us"}
    with pytest.raises(InputError, match=r"'Mystery'.*\n.*'Riddle'"):
        Problem.from_tables(links=links, rules=RULES, strict=True)
    columns = "ignore=Mystery,demand=Riddle"
    assert (
        Problem.from_tables(links=links, rules=RULES, strict=True, columns=columns).num_links == 5
    )


def test_an_unread_sheet_or_table_is_a_doubt_that_ignore_settles(workbook, saved, tmp_path):
    book = workbook(links=[["link"], ["a"], ["b"]], rules=[["gap"], [1]], Old=[["gap"], [2]])
    saved("link\na\nb\n", "links.csv"), saved("gap\n1\n", "rules.csv")
    saved("Cell,Neighbour\na,b\n", "handovers.csv")
    for path, name in (book, "Old"), (tmp_path, "handovers.csv"):
        with pytest.raises(InputError, match=f"ignore={name}"):
            fapcore.read(path, strict=True)
        assert name in str(fapcore.read(path, strict=True, columns={"ignore": name}).reading)


def test_a_plan_beside_another_is_a_doubt(saved):
    path = saved("link,proposed frequency,frequency\na,1,1\nb,1,3\n")
    with pytest.raises(InputError, match="'proposed frequency' could also be the frequency"):
        fapcore.read_plan(path, strict=True)
    chosen = "frequency=proposed frequency,ignore=frequency"
    assert fapcore.read_plan(path, strict=True, columns=chosen) == {"a": 1, "b": 1}


def test_the_constructors_say_what_they_charge():
    listed = Problem.from_constraints([(0, 1, 3)], range(5))
    square = Problem.from_matrix([[0, 3], [3, 0]], range(5))
    assert [fapcore.evaluate(p, {0: 0, 1: 1}).cost for p in (listed, square)] == [2, 1]
    assert "costs its shortfall" in listed.reading["penalty"]
    assert "costs 1" in square.reading["penalty"]


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_the_headers_that_the_manual_gives_fit_their_columns(layout):
    for field in layout.fields:
        for header in filter(None, field.called.split("; ")):
            assert fit(header, field) not in (None, Fit.LOOSE), header


def test_the_manuals_tables_are_those_of_the_declarations():
    script = runpy.run_path(str(ROOT / "scripts" / "column_tables.py"))
    pages = [page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md")]
    assert [script["with_tables"](page) for page in pages] == pages
    assert {name for page in pages for _, name in script["MARKED"].findall(page)} == set(LAYOUTS)
