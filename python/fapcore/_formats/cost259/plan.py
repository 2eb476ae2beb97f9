"""COST 259 plans (.ass): each cell's carriers as (channel, changeability), the BCCH first."""

from __future__ import annotations

import numpy as np

from fapcore._files.source import Source
from fapcore._formats.cost259.syntax import Sections
from fapcore._model.carriers import carrier_labels, spread
from fapcore._model.labels import Label

_LAYOUT = "write each carrier as (channel, +), or as (channel, 0) if it must not change"


def read_cost259_plan(source: Source) -> dict[Label, float]:
    """Each carrier's channel, under the label that the scenario's reader gives it."""
    sections = Sections(source)
    if sections.is_type("SCENARIO"):
        raise source.error("this is a COST 259 scenario, not a plan; give an assignment (.ass)")
    source.note("format", "COST 259 plan")
    cells = sections.section("CELLS", 1)
    names = cells.words[cells.opening - 1].distinct_labels("cell")
    lengths = cells.stop - cells.first
    cells.keys.refuse(lengths % 2 == 1, f"the carriers from {{}} on are incomplete; {_LAYOUT}")
    statement, carrier = spread(lengths // 2)
    if not len(statement):
        raise source.error("the plan has no carriers; export it again")
    at = cells.first[statement] + 2 * carrier
    channels, marks = cells.words[at].whole("channel"), cells.words[at + 1]
    marks.refuse(~marks.among("+", "-", "0"), f"the changeability is {{}}; {_LAYOUT}")
    links = carrier_labels(names, np.bincount(cells.block[statement], minlength=len(names)))
    if (fixed := ~marks.among("+")).any():
        source.warn(
            f"{fixed.sum():,} carrier(s), such as {links[fixed.argmax()]}, are not marked as "
            "changeable, but only the channels are read; to hold them in a replan, use keep"
        )
    return dict(zip(links, channels.tolist(), strict=True))
