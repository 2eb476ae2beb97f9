"""Naming a sound file of a kind that fapcore does not read, so that none is called damaged."""

from __future__ import annotations

import json
import re

from fapcore._files.source import Source

_HEAD = 2**20
_AS_TABLE = "save its table as CSV or xlsx"
_AS_CONSTRAINTS = "write its constraints as a table of link_a, link_b and separation"
_AS_EDGES = "export its edges as a table of link_a, link_b and separation"


def _after_comments(sign: str) -> str:
    """A pattern for the start of a file, with any empty lines and comments that `sign` opens."""
    return rf"(?:\s|{sign}[^\n]*\n)*+"


_XML = r"\s*(?=<)(?:<\?[^>]*>\s*|<!--.*?-->\s*)*+"
# Each pattern is matched at the very start, and must fit no table: a label may be any word.
_KINDS = (
    (r"\s*%PDF-\d", "a PDF document", _AS_TABLE),
    (r"\s*\{\\rtf", "an RTF document", _AS_TABLE),
    (r"%!PS", "a PostScript document", _AS_TABLE),
    (r"SQLite format 3", "an SQLite database", _AS_TABLE),
    (
        _XML + r"(?i:<!doctype html|<(?:html|head|body|table|meta|div)[\s>])",
        "an HTML page",
        _AS_TABLE,
    ),
    (_XML + r"<instance[\s>]", "an XCSP model", _AS_CONSTRAINTS),
    (_XML + r"<graphml[\s>]", "a GraphML graph", _AS_EDGES),
    (_XML + r"<gexf[\s>]", "a GEXF graph", _AS_EDGES),
    (_XML + r"<(?:ss:)?Workbook[\s>]", "an Excel 2003 XML spreadsheet", _AS_TABLE),
    (r"\s*<(?:\?xml|!DOCTYPE|!--|([\w:]+)[\s>].*</\1>)", "an XML document", _AS_TABLE),
    (
        r"\s*(?:DM[ \t]+\d+[ \t]+\d+\s+)++TR(?:[ \t]+-?\d+){3}\s",
        "a ROADEF 2001 (FAPP) instance, with polarisations",
        _AS_CONSTRAINTS,
    ),
    (_after_comments("c") + r"p[ \t]+w?cnf[ \t]+\d", "a DIMACS CNF formula", _AS_CONSTRAINTS),
    (
        _after_comments("c") + r"p[ \t]+(?:sp|max|min|asn)[ \t]+\d+[ \t]+\d+\s+[acn]\s",
        "a DIMACS flow or path network",
        _AS_EDGES,
    ),
    (
        _after_comments("%") + r"(?:(?:\w+\s*=[^;=]+;(?:\s|%[^\n]*)*+)++\Z"
        r'|include\s+"|(?:int|float|bool|set of int)\s*:\s*\w+\s*[;=]|array\s*\[|var\s+[\w.]+\s*:)',
        "a MiniZinc model or data file",
        _AS_CONSTRAINTS,
    ),
    (
        _after_comments(r"\\") + r"(?i:(?:minimi[sz]e|maximi[sz]e|min|max)\s.*?"
        r"\n\s*(?:subject to|such that|s\.t\.|st)\s*\n)",
        "a linear program in LP format",
        _AS_CONSTRAINTS,
    ),
    (
        _after_comments(r"\*") + r"(?:NAME\b.*?\n)?ROWS\s+[NELG]\s",
        "a linear program in MPS format",
        _AS_CONSTRAINTS,
    ),
    (r"\s*\* #variable=", "a pseudo-Boolean (OPB) model", _AS_CONSTRAINTS),
    (r"\s*(?:MARKOV|BAYES)\s*\n\s*\d+\s*\n", "a UAI graphical model", _AS_CONSTRAINTS),
    (
        _after_comments("#") + r'\{\s*"?problem"?[\s:]*\{.*?mustbe',
        "a toulbar2 cost function network (cfn)",
        _AS_CONSTRAINTS,
    ),
    (
        _after_comments("(?://|#)") + r'(?:strict\s+)?(?:di)?graph\s*(?:\w+|"[^"]*")?\s*\{',
        "a Graphviz (DOT) graph",
        _AS_EDGES,
    ),
    (r"\s*(?:Creator[^\n]*\s+)?(?:Version[^\n]*\s+)?graph\s*\[", "a GML graph", _AS_EDGES),
    (r"\s*(?i:\*vertices)\s+\d", "a Pajek graph", _AS_EDGES),
    (r"%%MatrixMarket\s", "a Matrix Market file", _AS_EDGES),
    (r"\s*NAME\s*:.*?\nTYPE\s*:\s*A?TSP", "a TSPLIB instance", _AS_CONSTRAINTS),
)
# A name, the number of variables, the largest domain, the number of functions and a bound.
_WCSP = re.compile(r"\s*\S+[ \t]+(\d{1,9})[ \t]+(\d{1,9})(?:[ \t]+\d+){2}[ \t]*\n([\d \t]+)")
_JSON_KINDS = {
    "functions": "a toulbar2 cost function network (cfn)",
    "features": "a GeoJSON map",
    "nodes": "a graph in JSON",
    "nbformat": "a Jupyter notebook",
}


def refuse_foreign(source: Source, expected: str) -> None:
    """Raise InputError if the text is of a known other kind, and say what is `expected`."""
    if found := _kind_of(source.text):
        kind, advice = found
        raise source.error(f"this is {kind}, which is not read ({expected}); {advice}")


def _kind_of(text: str) -> tuple[str, str] | None:
    head = text[:_HEAD]
    for pattern, kind, advice in _KINDS:
        if re.match(pattern, head, re.DOTALL):
            return kind, advice
    if _is_wcsp(head):
        return "a toulbar2 weighted constraint problem (wcsp)", _AS_CONSTRAINTS
    if head.lstrip().startswith(("{", "[")) and '"fapcore-' not in text:
        return _json_kind(text)
    return None


def _is_wcsp(head: str) -> bool:
    """Whether the second line has a domain size for each variable that the first declares."""
    if not (found := _WCSP.match(head)):
        return False
    sizes = [float(size) for size in found[3].split()]
    return len(sizes) == int(found[1]) > 0 and 0 < min(sizes) <= max(sizes) == int(found[2])


def _json_kind(text: str) -> tuple[str, str] | None:
    """Only the first value is parsed, so that a file with one on each line is named too."""
    try:
        value, end = json.JSONDecoder().raw_decode(text := text.strip())
    except (ValueError, RecursionError):
        return None
    if text[end:] and not (isinstance(value, dict) and text[end:].lstrip().startswith("{")):
        return None
    members = value if isinstance(value, dict) else {}
    kind = next((kind for key, kind in _JSON_KINDS.items() if key in members), None)
    return kind or 'JSON without fapcore\'s "format"', "write it as a table"
