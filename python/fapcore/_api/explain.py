"""`explain`: whether a clean plan exists, and if not, which links are to blame."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field

from fapcore._api.problem import Problem, as_problem
from fapcore._errors import check_number
from fapcore._model.evaluate import to_assignment
from fapcore._model.instance import check_problem
from fapcore._model.labels import Label
from fapcore._proofs import wording
from fapcore._proofs.explaining import Inquiry, inquire
from fapcore._proofs.process import check_installed
from fapcore._words import printable

DEFAULT_SECONDS = 10


@dataclass(frozen=True)
class Explanation:
    """Whether a problem has a clean plan, and why not. `str()` says it all in words.

    Attributes
    ----------
    clean_plan
        ``"exists"``, ``"none"`` (proved) or ``"unknown"``.
    assignment
        A clean plan, where one exists.
    links, part
        Where there is none: a few links that have none even alone, and those links as a problem,
        with all the constraints among them.
    minimal
        Whether it is proved that the part has a clean plan without any one of its links.
    rules
        The rules, constraints and rows that cannot all hold in the part.
    remedies
        The least changes found, each of which gives the part a clean plan.
    """

    clean_plan: str
    assignment: dict[Label, float | None] | None = field(repr=False)
    links: tuple[Label, ...]
    part: Problem | None = field(repr=False)
    minimal: bool
    rules: tuple[str, ...] = field(repr=False)
    remedies: tuple[str, ...] = field(repr=False)
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


def explain(problem: Problem, *, time_limit: float | None = DEFAULT_SECONDS) -> Explanation:
    """Find an interference-free plan, or a small part of the network that has none.

    Parameters
    ----------
    problem
        What to explain. Prices for changing frequency are not interference, and play no part.
    time_limit
        The most seconds to take, by default 10. The part shrinks for as long as they allow.

    Raises
    ------
    InputError
        If the prove extra is not installed, or the problem or the limit cannot be used.
    KeyboardInterrupt
        On Ctrl-C. Its attribute `result` explains the smallest part so far, or is None.
    """
    check_problem(problem)
    time_limit = DEFAULT_SECONDS if time_limit is None else time_limit
    check_number("time_limit", time_limit, above=0)
    check_installed("an explanation")
    try:
        inquiry = inquire(problem, time_limit)
    except KeyboardInterrupt as interrupt:
        so_far = getattr(interrupt, "result", None)
        interrupt.result = so_far and _as_explanation(so_far)  # type: ignore[attr-defined]
        raise
    for setback in inquiry.setbacks:
        warnings.warn(f"the explanation is incomplete: {setback}", stacklevel=2)
    return _as_explanation(inquiry)


def _as_explanation(inquiry: Inquiry) -> Explanation:
    part, plan, lines = inquiry.part(), inquiry.plan, []
    for sentence, items in wording.paragraphs(inquiry):
        lines += [sentence, *(f"  - {printable(item)}" for item in items)]
    return Explanation(
        clean_plan=inquiry.clean_plan,
        assignment=None if plan is None else to_assignment(inquiry.problem, plan),
        links=part.links if part else (),
        part=as_problem(part) if part else None,
        minimal=inquiry.blame is not None and inquiry.blame.is_minimal,
        rules=tuple(wording.rules(inquiry)),
        remedies=tuple(wording.remedies(inquiry)),
        _text="\n".join(lines),
    )
