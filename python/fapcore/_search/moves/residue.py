"""The residue move: first each link's residue, then its frequency within that residue.

Whether two links are equal modulo 3 depends on their residues alone. So those constraints are a
problem of their own on three channels, and once it is settled they drop out of the whole.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.budget import ENDLESS, Budget
from fapcore._kernels.published.greedy import Greedy
from fapcore._model.arrays import Arrays
from fapcore._model.families.channel_pairs import ChannelPairs
from fapcore._model.families.modulo import Modulo
from fapcore._model.families.present import PresentFrequencies
from fapcore._model.instance import with_arrays
from fapcore._model.penalties import Kind
from fapcore._model.ticks import Array, distinct
from fapcore._search.local_search import LocalSearch
from fapcore._search.moves.move import Move, Start
from fapcore._search.strategy import Part

_LEAST_CLASS = 4  # frequencies to a residue, on average: fewer leave the rest too little choice
_LEAST_WORK_SHARE = 0.5  # of the link move's work, that modulo constraints must take
_FEWEST_VARIABLES = 30  # with fewer, long rows do no harm
_UNIT_SWEEPS = 1000  # of the residues' own problem: enough for its pilot and some restarts
_LEAST_SHARE, _MOST_SHARE = 0.02, 0.7  # of a restart, for the search within the residues
_SETUP_MARGIN = 2  # times what the last setting up of that search took, kept for the next


class Residues(NamedTuple):
    modulus: int
    compiled: CompiledProblem


@dataclass
class _LastLift:
    """Of the search within the residues: its part in the cost, and the seconds to set it up."""

    share: float = _LEAST_SHARE
    seconds: float = 0


class ResidueMove(Move):
    """Both steps are whole searches. The second may have a residue move, for the next period."""

    name = "residue"
    starts = (Start.WARM,)

    def __init__(self, local: LocalSearch, residues: Residues) -> None:
        super().__init__(local, local.compiled.everything)
        self._residues, self._last = residues, local.worker.remember(_LastLift, _LastLift)

    @classmethod
    def of(cls, local: LocalSearch, budget: Budget) -> Self | None:
        wanted = local.strategy.has(Part.RESIDUE_MOVE)
        residues = local.compiled.derive(_find_residues) if wanted else None
        return cls(local, residues) if residues else None

    @property
    def unit(self) -> float:
        return _UNIT_SWEEPS * self._residues.compiled.sweep_work

    def restart(self, start: Start, budget: Budget) -> Array:
        local, last, (modulus, coarse) = self.local, self._last, self._residues
        plan, part = self.compiled.plan(local.values), budget.part(1 - last.share)
        local.note(self.name, self.scope)
        if not budget.run.settings.repeatable:
            in_time = budget.whole.deadline - _SETUP_MARGIN * last.seconds
            part = replace(part, deadline=min(part.deadline, in_time))
        settled = local.search_aside(_completed(coarse, plan % modulus, local), part.aside(coarse))

        began = time.monotonic()
        arrays = within_residues(self.compiled.arrays, modulus, coarse.plan(settled))
        fine = CompiledProblem(with_arrays(self.compiled.problem, arrays))
        values = _completed(fine, plan, local)
        last.seconds = time.monotonic() - began
        budget.charge(fine.sweep_work)
        values = local.search_aside(values, budget.aside(fine))
        costs = [float(c.total_of(v) * c.cost_unit) for c, v in ((coarse, settled), (fine, values))]
        last.share = min(max(costs[1] / (sum(costs) or 1), _LEAST_SHARE), _MOST_SHARE)
        found = self.compiled.values(fine.plan(values))
        return np.where(found < 0, local.values, found)  # residues may leave an exact gap no room


def _completed(compiled: CompiledProblem, plan: Array, local: LocalSearch) -> Array:
    """The plan as far as it is allowed, and the rest greedily. That is never cut short."""
    state = compiled.new_state(local.rng)
    state.assign(compiled.everything, compiled.values(plan))
    Greedy(state, "random").start(compiled.everything[state.values < 0]).run(ENDLESS, ENDLESS)
    return state.values


def _find_residues(compiled: CompiledProblem) -> Residues | None:
    if compiled.size <= _FEWEST_VARIABLES or compiled.work_share(Modulo) < _LEAST_WORK_SHARE:
        return None
    if (modulus := first_modulus(compiled.arrays)) is None:
        return None
    arrays = of_residues(compiled.arrays, modulus)
    return Residues(modulus, CompiledProblem(with_arrays(compiled.problem, arrays)))


def first_modulus(arrays: Arrays) -> int | None:
    """The shortest period, which leaves the fewest residues and so costs the most."""
    modulo = arrays.table(Modulo)
    for period in distinct(modulo.period[modulo.hard | (modulo.weight > 0)])[:1].tolist():
        kinds = arrays.domains[distinct(arrays.domain_of)]
        classes = np.array([len(distinct(arrays.spectrum[kind] % period)) for kind in kinds])
        if _LEAST_CLASS * classes.sum() <= kinds.sum():
            return int(period)
    return None


def of_residues(arrays: Arrays, modulus: int) -> Arrays:
    """The problem of each link's residue: all that the residues modulo `modulus` decide.

    That is the modulo constraints whose period divides it, which links must be retuned, and which
    residues an exact gap can join.
    """
    residues = arrays.spectrum % modulus
    order = np.argsort(residues, kind="stable")
    first = np.flatnonzero(np.diff(residues[order], prepend=-1))
    spectrum = residues[order][first]
    domains = np.logical_or.reduceat(arrays.domains[:, order], first, axis=1)

    modulo = arrays.table(Modulo)
    present = _within_reach(arrays).mapped(["frequency"], lambda frequency: frequency % modulus)
    tables = modulo.take(modulus % modulo.period == 0), present, _gaps(arrays, modulus, spectrum)
    return replace(arrays, spectrum=spectrum, domains=domains, stated=tables)


def _gaps(arrays: Arrays, modulus: int, residues: Array) -> ChannelPairs:
    """The pairs of residues that no two frequencies at a hard exact gap have."""
    exact = arrays.pairs_where(lambda pairs: pairs.hard & (pairs.kind == Kind.EXACT))
    apart, gaps = residues[:, None] - residues, exact.distance[:, None, None]
    row, one, other = np.nonzero(((apart - gaps) % modulus != 0) & ((apart + gaps) % modulus != 0))
    return ChannelPairs(
        a=exact.a[row],
        frequency_a=residues[one],
        b=exact.b[row],
        frequency_b=residues[other],
        weight=0,
        hard=True,
    )


def within_residues(arrays: Arrays, modulus: int, residues: Array) -> Arrays:
    """The problem with each link kept to its one of `residues`, and without what that decides."""
    kinds, domain_of = np.unique(
        np.array([arrays.domain_of, residues]), axis=1, return_inverse=True
    )
    domains = arrays.domains[kinds[0]] & (arrays.spectrum % modulus == kinds[1][:, None])
    arrays = replace(arrays, domains=domains, domain_of=domain_of.ravel())

    modulo = arrays.table(Modulo)
    common = np.gcd(modulo.period, modulus)
    may_clash = (residues[modulo.a] - residues[modulo.b]) % common == 0
    open_rows = modulo.take(may_clash & (common < modulo.period))
    return arrays.with_tables(open_rows, _within_reach(arrays))


def _within_reach(arrays: Arrays) -> PresentFrequencies:
    """The present frequencies that links can stay on. The others are paid for by every plan."""
    present = arrays.present
    return present.take(arrays.allows(present.link, present.frequency))
