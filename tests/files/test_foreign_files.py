"""A sound file of another kind is named, and a table is never taken for one."""

import pytest

from fapcore import InputError, read, read_plan

XML = '<?xml version="1.0"?>\n<!-- made up -->\n'


@pytest.mark.parametrize("reader", [read, read_plan])
@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("ROADEF", "DM  0  100\nDM  0  110\nTR  1  0  0\nTR  2  0  -1\nCI 1 2 F E 10\n"),
        ("MiniZinc", "% data\ncosts= [1000,100,\n10,1];\nsets= [{10,20}]; % two\nn = 3;\n"),
        ("MiniZinc", 'include "globals.mzn";\nvar 1..3: x;\n'),
        ("wcsp", "tiny 3 2 1 10\n2 2 2\n2 0 1 0 2\n0 0 1\n1 1 1\n"),
        ("cfn", '{"problem": {"name": "a", "mustbe": "<10"}, "functions": {}}'),
        ("cfn", "{ problem { name a mustbe <10 } }"),
        ("XCSP", '<instance format="XCSP3" type="CSP">\n</instance>\n'),
        ("XCSP", XML + "<instance>\n</instance>\n"),
        ("CNF", "c a formula\np cnf 3 2\n1 2 0\n-1 3 0\n"),
        ("LP", "\\ model\nMinimize\n obj: x\nSubject To\n c: x >= 1\nEnd\n"),
        ("MPS", "NAME  A\nROWS\n N  COST\nCOLUMNS\n X COST 1\nENDATA\n"),
        ("GraphML", XML + '<graphml xmlns="a"></graphml>'),
        ("XML", XML + "<network/>"),
        ("HTML", "\n<!DOCTYPE html>\n<html></html>"),
        ("PDF", b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n1 0 obj\n"),
        ("RTF", "{\\rtf1 text}"),
        ("DOT", "graph G {\n a -- b\n}\n"),
        ("GML", "graph [\n node [ id 1 ]\n]\n"),
        ("Matrix Market", "%%MatrixMarket matrix coordinate real general\n3 3 1\n1 2 5\n"),
        ("GeoJSON", '{"type": "FeatureCollection", "features": []}'),
        ("JSON without", "[[1, 2, 3], [2, 3, 1]]"),
        ("JSON without", '{"a": 1}\n{"a": 2}\n'),
    ],
)
def test_another_kind_of_file_is_named(saved, reader, kind, text):
    with pytest.raises(InputError, match=f"this is .*{kind}") as refused:
        reader(saved(text))
    assert "cut short" not in str(refused.value) and "damaged" not in str(refused.value)


@pytest.mark.parametrize(
    "text",
    [
        "DM 1 2\nTR 1 3\n",
        "[1] [2] 3\n[2] [3] 1\n",
        "<a> <b> 3\n<b> <c> 1\n",
        "Edition = 2;;\n\nlink_a;link_b;separation\nA;B;1\nB;C;2\n",
        "Min separations\n\nlink_a,link_b,separation\nA,B,1\nB,C,2\n",
    ],
)
def test_a_table_with_odd_labels_or_titles_is_still_read(saved, text):
    assert read(saved(text), channels=5).num_constraints == 2


def test_a_binary_pdf_is_named(saved):
    with pytest.raises(InputError, match="this is a PDF document"):
        read(saved(b"%PDF-1.7\n" + bytes(range(1, 32)) * 9))
