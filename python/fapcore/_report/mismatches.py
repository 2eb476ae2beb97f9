"""Where a plan does not fit its network, in words and in JSON."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import fapcore._words as words
from fapcore._model.audit import MISSING, UNKNOWN, WITHDRAWN, Mismatch
from fapcore._model.violation import Violation

_MEANINGS = {
    WITHDRAWN: "on a frequency that is not on offer there, and scored on it",
    MISSING: "missing from the plan, and left out of the figures",
    UNKNOWN: "not in the network, and left out of the figures",
}


def broken_table(mismatches: Iterable[Mismatch], violations: Iterable[Violation]) -> words.Table:
    """The table of broken constraints, with the mismatches at its top."""
    table = words.violation_table(violations)
    rows: list[tuple[str, ...]] = [
        (
            str(m.link),
            m.kind,
            "-",
            "-" if m.frequency is None else words.number(m.frequency),
            "hard",
        )
        for m in mismatches
    ]
    return table._replace(rows=rows + table.rows)


def mismatch_sentences(mismatches: Sequence[Mismatch]) -> list[str]:
    """How many there are of each kind, and what that does to the figures."""
    counts = Counter(mismatch.kind for mismatch in mismatches)
    return [
        f"{words.counted(count, 'link is', 'links are')} {_MEANINGS[kind]}."
        for kind, count in counts.items()
    ]


def as_violation(mismatch: Mismatch) -> dict[str, Any]:
    """The members that a violation has in JSON."""
    return {
        "kind": mismatch.kind,
        "links": [mismatch.link],
        "required": None,
        "obtained": mismatch.frequency,
        "cost": 0,
        "hard": True,
    }
