"""The families of constraints. Whatever concerns all constraints goes through this list."""

from __future__ import annotations

from fapcore._model.families.channel_pairs import ChannelPairs
from fapcore._model.families.directed_rules import DirectedRules
from fapcore._model.families.family import Family
from fapcore._model.families.modulo import Modulo
from fapcore._model.families.noise import Noise
from fapcore._model.families.pairs import Pairs
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.families.products import Products
from fapcore._model.families.triples import Triples
from fapcore._model.violation import Violation

FAMILIES: tuple[type[Family], ...] = (
    Pairs,
    Triples,
    PresentFrequencies,
    Products,
    ProductRules,
    DirectedRules,
    Modulo,
    ChannelPairs,
    Noise,
)


def family_of(violation: Violation) -> type[Family]:
    """The family that reports violations of this kind."""
    return next(family for family in FAMILIES if violation.kind in family.violation_kinds)
