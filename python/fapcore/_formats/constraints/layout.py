"""The columns of a list of constraints, and telling its header."""

from __future__ import annotations

from dataclasses import replace

from fapcore._tables import vocabulary
from fapcore._tables.headers import Layout, keyword
from fapcore._tables.vocabulary import Fit, Term

MODULO = Term(aliases="mod modulus", keys="modulo modulus mod", company="pci")
_OF_A_FREQUENCY = "frequency freq f channel chan ch"


def _frequency_of(*ends: str) -> Term:
    return Term(aliases=" ".join(word + end for word in _OF_A_FREQUENCY.split() for end in ends))


class _ConstraintLayout(Layout):
    def matches(self, row: list[str]) -> dict[str, tuple[Fit, list[int]]]:
        """In "Victim,Interferer,Gap", the victim is one end of a pair, and not of a product."""
        found = super().matches(row)
        fits = [found.get(end, (Fit.WEAK,))[0] for end in ("link_a", "link_b")]
        if "victim" not in found or found["victim"][0] == Fit.TOLD or max(fits) < Fit.LOOSE:
            return found
        others = {name: term for name, term in self.names.items() if name != "victim"}
        return replace(self, names=others).matches(row)


LAYOUT: Layout = _ConstraintLayout(
    "constraints",
    {
        "link_a": vocabulary.FIRST_LINK,
        "link_b": vocabulary.SECOND_LINK,
        "separation": vocabulary.SEPARATION,
        "type": vocabulary.TYPE,
        "weight": vocabulary.WEIGHT,
        "hard": vocabulary.HARD,
        "soft": vocabulary.SOFT,
        "frequency": vocabulary.FREQUENCY,
        "link_c": vocabulary.THIRD_LINK,
        "lambda": vocabulary.LAMBDA,
        "mu": vocabulary.MU,
        "victim": Term(aliases="victimlink"),
        "modulo": MODULO,
        "frequency_a": _frequency_of("a", "1"),
        "frequency_b": _frequency_of("b", "2"),
    },
    required=(
        ("link_a", "link_b", "separation"),
        ("link_a", "link_b", "modulo"),
        ("link_a", "link_b", "frequency_a", "frequency_b"),
    ),
)


def resembles_header(row: list[str], layout: Layout = LAYOUT) -> bool:
    """Whether `row` is a header, even if it lacks a column."""
    named = {keyword(word) for word in row[:100]} & set(map(keyword, LAYOUT.required[0]))
    is_bare_pair = len(row) == 2 and min(map(len, row)) > 1 and _names_ends(layout, row)
    return len(named) > 1 or is_bare_pair or layout.is_header(row)


def _names_ends(layout: Layout, row: list[str]) -> bool:
    found = layout.matches(row)
    return found.keys() == {"link_a", "link_b"} and found["link_b"][0] != Fit.LOOSE
