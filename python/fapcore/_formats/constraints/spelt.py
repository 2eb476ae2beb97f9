"""A family's constraints as rows of a constraint table."""

from __future__ import annotations

import numpy as np

from fapcore._formats.spelling import spell
from fapcore._model.arrays import Arrays
from fapcore._model.families.channel_pairs import ChannelPairs
from fapcore._model.families.family import Family
from fapcore._model.families.modulo import Modulo
from fapcore._model.families.noise import Noise
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.families.product_rules import ProductRules
from fapcore._model.families.products import Products
from fapcore._model.product_types import ProductType
from fapcore._model.ticks import Array

NOT_AS_ROWS = (ProductRules, Noise)
NUMBER_COLUMNS = (
    *("separation", "weight", "frequency", "lambda", "mu"),
    *("modulo", "frequency_a", "frequency_b"),
)
WITH_A_UNIT = ("separation", "frequency", "frequency_a", "frequency_b")


def constraint_rows(table: Family, labels: Array, arrays: Arrays) -> dict[str, Array]:
    """Columns of text or None. Each row states its type and its price, so nothing is assumed."""
    rows, hard = spell(table, labels, arrays), table.hard
    rows["weight"][hard] = None
    if hard.any():
        rows["hard"] = np.array([None, "yes"])[hard.astype(int)]
    if isinstance(table, PresentFrequencies):
        rows["link_a"], rows["type"] = rows.pop("link"), np.where(hard, "fixed", "present")
    elif isinstance(table, Modulo | ChannelPairs):
        name = "modulo" if isinstance(table, Modulo) else "channel-pair"
        rows["type"] = np.full(len(table), name, object)
    elif isinstance(table, Products):
        of_two = table.a == table.b
        kinds = zip(np.where(of_two, 2, 3).tolist(), table.multiple.tolist(), strict=True)
        rows["type"] = (
            np.array([f"{ProductType(*kind).name} " for kind in kinds], object) + rows["type"]
        )
        rows["link_b"][of_two], rows["link_c"][of_two] = rows["link_c"][of_two], None
        del rows["multiple"]
    return rows
