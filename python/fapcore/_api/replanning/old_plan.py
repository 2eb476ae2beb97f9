"""Matching a live plan to the problem as it is now."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fapcore._errors import InputError
from fapcore._model.evaluate import Assignment, partial_plan
from fapcore._model.instance import Instance, find_link, link_number
from fapcore._model.labels import Label
from fapcore._model.serving import UNSERVED
from fapcore._model.ticks import Array
from fapcore._solution import Change, Solution


class Limits(NamedTuple):
    """What holds changes back: a mask of links that must not move, a price on each, and a cap."""

    kept: Array
    price: float
    cap: int | None


class OldPlan:
    """The frequencies in use, by the problem's links. One that was unserved counts as new.

    `ticks` has their frequencies. The masks say which links are `on_air`, and which of those may
    stay where they are: `legal`.
    """

    def __init__(self, problem: Instance, assignment: Assignment) -> None:
        self._problem = problem
        staying, self._gone = _split(problem, assignment)
        self._before = {link_number(problem, link): f for link, f in staying.items()}
        ticks, named, legal = partial_plan(problem, staying)
        self.on_air = named & (ticks != UNSERVED)
        self.ticks, self.legal = np.where(self.on_air, ticks, 0), legal & self.on_air

    def changed(self, plan: Array) -> Array:
        """The links on the air that `plan` retunes, or takes off it."""
        return np.flatnonzero(self.on_air & ~(self.legal & (plan == self.ticks)))

    def changes(self, plan: Array, result: Solution) -> tuple[Change, ...]:
        """What changed, came and went, in the result whose plan in ticks is `plan`."""
        came = np.flatnonzero(~self.on_air & (plan != UNSERVED))
        touched = np.append(self.changed(plan), came).tolist()
        links, new = self._problem.links, result.assignment
        listed = [Change(links[i], self._before.get(i), new[links[i]]) for i in touched]
        return *listed, *(change for change in self._gone if change.old is not None)

    def kept(self, keep: Iterable[Label]) -> Array:
        """The links `keep` as a mask, if they can all stay."""
        if isinstance(keep, str) or not np.iterable(keep):
            raise InputError(f"keep must be a list of links, not {keep!r}")
        kept = np.zeros(self._problem.num_links, np.bool_)
        for link in keep:
            number = link_number(self._problem, link)
            if not self.legal[number]:
                raise InputError(f"link {link} cannot be kept: {self._why_not(number)}")
            kept[number] = True
        return kept

    def check_cap(self, forced: Array, cap: int) -> None:
        """Refuse a `cap` on changes that is below the mask of links which no plan leaves alone."""
        if (count := int(forced.sum())) > cap:
            first = self._problem.links[forced.argmax()]
            raise InputError(
                f"{count} links must be retuned, since they may no longer be where they are "
                f"(the first is {first}); max_changes is {cap}"
            )

    def _why_not(self, number: int) -> str:
        if self.on_air[number]:
            return "its frequency is withdrawn"
        return "it had no frequency" if number in self._before else "the old plan lacks it"


def _split(problem: Instance, assignment: Assignment) -> tuple[Assignment, list[Change]]:
    """The old plan's entries for links that are still there, and the links that are gone."""
    if not hasattr(assignment, "items"):
        raise InputError(f"a plan maps links to frequencies; found {type(assignment).__name__}")
    staying, gone = {}, []
    for link, frequency in assignment.items():
        if find_link(problem, link) is not None:
            staying[link] = frequency
        else:
            gone.append(Change(link, frequency, None))
    if not staying:
        raise InputError("the old plan has no link in common with the problem")
    _warn_of_renamed(problem, staying, gone)
    return staying, gone


def _warn_of_renamed(problem: Instance, staying: Iterable[Label], gone: list[Change]) -> None:
    """A link that is retyped counts as one gone and one new, and so escapes the cap on changes."""

    def skeleton(label: Label) -> str:
        return re.sub(r"[\W_]|(?<!\d)0+(?=\d)", "", str(label).casefold())

    if not gone:
        return
    known = {link_number(problem, link) for link in staying}
    new = {skeleton(x): x for number, x in enumerate(problem.links) if number not in known}
    for old, _, _ in gone:
        if (twin := new.get(skeleton(old))) is not None:
            warnings.warn(
                f"the old plan's link {old!r} counts as gone, and {twin!r} as new; "
                "if they are one link, spell it the same in both",
                stacklevel=5,
            )
            return
