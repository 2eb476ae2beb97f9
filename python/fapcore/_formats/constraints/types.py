"""The types of row in a constraint table: their names, and the cells that each may fill."""

from __future__ import annotations

import re
from typing import NamedTuple

from fapcore._formats.spelling import KINDS
from fapcore._model.penalties import Kind
from fapcore._model.product_types import PRODUCT_TYPES
from fapcore._tables.headers import keyword

_PRICE = " weight hard soft"
_OF_A_PAIR = "link_a link_b separation" + _PRICE
_OF_A_TRIPLE = _OF_A_PAIR + " link_c lambda mu"
CELLS_OF = {
    **dict.fromkeys(("separation", "shortfall", "count", "relative"), _OF_A_TRIPLE),
    **dict.fromkeys(("exact", "interference", "co-channel", "adjacent-channel"), _OF_A_PAIR),
    "intermodulation": _OF_A_TRIPLE,
    **dict.fromkeys(("fixed", "present"), "link_a frequency" + _PRICE),
    **dict.fromkeys(("allowed", "blocked"), "link_a frequency"),
    "link": "link_a",
    "modulo": "link_a link_b modulo" + _PRICE,
    "channel-pair": "link_a link_b frequency_a frequency_b" + _PRICE,
    "2tx": _OF_A_PAIR + " victim",
    "3tx": _OF_A_PAIR + " link_c victim",
}
TYPES = list(CELLS_OF)
TYPES_LISTED = ", ".join([*TYPES[:-2], "2tx3", "3tx3", "2tx5"])
NO_KIND = -1

_NAMES = {keyword(name): name for name in TYPES[:-2]} | {
    **dict.fromkeys(("", ">=", "≥", "min", "minimum", "cosite", "farsite"), "separation"),
    **dict.fromkeys(("hard", "soft"), "separation"),
    **dict.fromkeys(("=", "==", "exactgap", "equal", "duplex"), "exact"),
    **{"weighted": "count", "co": "co-channel", "adjacent": "adjacent-channel"},
    **{"adj": "adjacent-channel", "mod": "modulo", "channelpairs": "channel-pair"},
}
_KINDS = KINDS | dict.fromkeys(("co-channel", "adjacent-channel"), Kind.AT)
_PRODUCT = re.compile(r"(\dtx\d+)(shortfall|count|relative)?")


class RowType(NamedTuple):
    """A place in `TYPES`, or -1; the kind of price, if the type tells it; a product's multiple."""

    number: int
    kind: int = NO_KIND
    multiple: int = 0


def row_type(word: str) -> RowType:
    """What a cell of the type column says."""
    found = _PRODUCT.fullmatch(keyword(word))
    if found and (product := PRODUCT_TYPES.get(found[1])):
        number = TYPES.index(f"{product.transmitters}tx")
        return RowType(number, _KINDS.get(found[2], NO_KIND), product.multiple)
    name = _NAMES.get(keyword(word))
    return RowType(-1) if name is None else RowType(TYPES.index(name), _KINDS.get(name, NO_KIND))
