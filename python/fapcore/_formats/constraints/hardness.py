"""What a table of constraints or rules says about which rows are hard."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fapcore._model.ticks import Array
from fapcore._tables.answers import NO, YES
from fapcore._tables.headed import Headed
from fapcore._tables.vocabulary import keyword

_HARD = ("hard", "h", "mandatory", "required", "must", "strict")
_SOFT = ("soft", "s", "optional", "preferred", "desirable")
_HARD_HEADERS = ("required", "must", "enforced", "binding")  # only above yes and no
_PRICELESS = ("hard", "mandatory", "∞")


def stated_hardness(table: Headed) -> tuple[Array, Array]:
    """The rows that are said to be hard, and those that are said to be soft."""
    if "hard" not in table.places:
        _find_hardness(table)
    yes, no = table["type"].among("hard"), table["type"].among("soft")
    for name, (if_hard, if_soft) in {"hard": (YES, NO), "soft": (NO, YES)}.items():
        column = table[name]
        if table.title(name).lower().startswith("soft") and name == "hard":
            if_hard = if_soft = ()  # under "Soft/Hard", yes could be either
        says_hard, says_soft = column.among(*if_hard, *_HARD), column.among(*if_soft, *_SOFT)
        advice = "write yes or no" if if_hard else "write hard or soft"
        column.refuse(
            column.given & ~says_hard & ~says_soft, f"the {name} column holds {{}}; {advice}"
        )
        yes, no = yes | says_hard, no | says_soft
        column.refuse(yes & no, "{} makes the row both hard and soft; correct it")
    return yes, no


def _find_hardness(table: Headed) -> None:
    """It may stand under any header, or in place of a weight."""
    titles = table.spare()
    for place in table.unread():
        said = table.said_at(place)
        answers = (*YES, *NO) if keyword(titles.get(place, "")) in _HARD_HEADERS else ()
        if said and said <= {"hard", "soft", "mandatory", "optional", *answers}:
            table.places["hard"] = place
            return
    weights = table["weight"]
    if (is_hard := weights.among(*_PRICELESS)).any():
        table.derive("hard", weights.retyped(np.where(is_hard, "hard", "").tolist()))
        table.derive("weight", replace(weights, codes=np.where(is_hard, 0, weights.codes)))
