"""A result as a notebook shows it."""

from __future__ import annotations

import html
from collections.abc import Iterable
from itertools import islice

import fapcore._words as words
from fapcore._formats.plans.columns import plan_columns
from fapcore._solution import Solution

_MOST_ROWS = 20
_NO_MATHS = "tex2jax_ignore mathjax_ignore"  # or a notebook would typeset a label such as $x$


def result_html(result: Solution) -> str:
    """The verdict, the figures and the first rows of the plan. All text is escaped."""
    problem = result.problem
    first = dict(islice(result.assignment.items(), _MOST_ROWS))
    columns = plan_columns(first, problem, details=True, by_cell=False).named(with_unit=True)
    facts = [*words.plan_facts(result), *words.search_facts(result)]
    outcome = result.clean, result.hard_violations, result.objective, len(result.unserved)
    more = len(result.assignment) - len(first)
    parts = [
        _element("strong", ": ".join(filter(None, [problem.name, words.size(problem)]))),
        _element("p", words.verdict(*outcome)),
        _table(_element("th", name) + _element("td", value) for name, value in facts),
        _table(
            [
                _cells("th", columns),
                *(_cells("td", row) for row in zip(*columns.values(), strict=True)),
            ]
        ),
        _element("p", f"and {words.counted(more, 'more link')}: see to_frame()") if more else "",
    ]
    return f'<div class="{_NO_MATHS}">{"".join(parts)}</div>'


def _element(tag: str, text: object) -> str:
    return f"<{tag}>{html.escape(words.printable('' if text is None else text))}</{tag}>"


def _cells(tag: str, values: Iterable[object]) -> str:
    return "".join(_element(tag, value) for value in values)


def _table(rows: Iterable[str]) -> str:
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"
