"""Divide and conquer over frequency bands, in the thesis's eight stages."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from fapcore._control.budget import Budget
from fapcore._control.threads import side_by_side
from fapcore._kernels.published.banding import BandPlacement, CautiousGreedy
from fapcore._kernels.search.crossover import Crossover
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array
from fapcore._search.construction import build, construct, state_from
from fapcore._search.methods.bands import Bands, rebalance, release, split_spectrum
from fapcore._search.methods.basic import descend, link_order
from fapcore._search.methods.bound import raise_cost_bound
from fapcore._search.methods.params import GreedyParams


class Phase(Protocol):
    """A search that can serve as a phase. It leaves the state on its best plan."""

    def search_band(self, state: State, scope: Array, budget: Budget, bands: int) -> None:
        """Move only `scope`, one band of `bands`, to which the state is confined."""

    def search_all(self, state: State, budget: Budget) -> None:
        """Move all links over all frequencies."""


@dataclass(frozen=True)
class Recipe:
    """The choices of one divide and conquer, and the shares of what is left for its phases."""

    bands: int
    split: str
    placement: str
    greedy: GreedyParams
    repeat: bool = False
    local_share: float = 1
    global_share: float = 1


def divide_and_conquer(recipe: Recipe, local: Phase, overall: Phase, budget: Budget) -> None:
    """All eight stages, with `local` searching the bands and `overall` the whole plan."""
    run, compiled = budget.run, budget.compiled
    state, bands = seed_plan(recipe, local, budget)
    while True:
        before = state.cost
        with run.stage("global phase"):
            overall.search_all(state, budget.part(recipe.global_share))
        with run.stage("second local phase"):
            bands = rebalance(bands, state.values)
            improve_bands(state, bands, local, budget.part(recipe.global_share))
        if not recipe.repeat or state.cost == before or budget.spent:
            break
        with run.stage("local phase"):
            improve_bands(state, bands, local, budget.part(recipe.local_share))
    with run.stage("final descent"):
        descend(state, compiled.everything, budget)


def seed_plan(recipe: Recipe, local: Phase, budget: Budget) -> tuple[State, Bands]:
    """Stages 1 to 5."""
    run, compiled = budget.run, budget.compiled
    state, bands = first_plan(recipe, budget)
    with run.stage("band descent"):
        if not budget.spent:
            bands.confine(state, bands.holding(state.values))
            descend(state, compiled.everything, budget.part(recipe.local_share**0.5))
            release(state, compiled)
    with run.stage("local phase"):
        improve_bands(state, bands, local, budget.part(recipe.local_share))
    return state, bands


def first_plan(recipe: Recipe, budget: Budget) -> tuple[State, Bands]:
    """Stages 1 to 3, or the caller's initial plan instead of 2 and 3."""
    run, compiled = budget.run, budget.compiled
    with run.stage("bands"):
        bands = split_spectrum(compiled, recipe.bands, recipe.split)
    if run.start is not None:
        with run.stage("initial plan"):
            state = state_from(compiled.values(*run.start), run.rng, budget)
    else:
        with run.stage("links to bands"):
            state, order = compiled.new_state(run.rng), link_order(compiled, recipe.greedy, run.rng)
            band = place_links(state, bands, order, recipe.placement, budget)
        with run.stage("greedy frequencies"):
            assign_frequencies(state, bands, band, order, recipe.greedy.choice, budget)
    raise_cost_bound(budget)
    return state, bands


def place_links(state: State, bands: Bands, order: Array, rule: str, budget: Budget) -> Array:
    """Stage 2: each variable's band. Any that time does not reach take their first usable one."""
    band, usable = np.zeros(bands.compiled.size, np.int32), bands.usable()
    placement = BandPlacement(state, rule, bands.extent, usable, band)
    construct(placement.start(order), budget)
    return np.where(band < 0, usable.argmax(axis=1), band).astype(np.int32)


def assign_frequencies(
    state: State, bands: Bands, band: Array, order: Array, choice: str, budget: Budget
) -> None:
    """Stage 3: band by band, and in each the links with constraints outside it first."""
    compiled = bands.compiled
    inward = ~compiled.network.leave_group(band)
    order = order[np.lexsort((inward[order], band[order]))]
    bands.confine(state, band)
    build(state, CautiousGreedy(state, choice, bands.extent, band), order, budget)
    release(state, compiled)


def improve_bands(state: State, bands: Bands, search: Phase, budget: Budget) -> None:
    """A local phase: search each band with the others held still.

    With several workers each searches its bands on a copy of the plan, and the copies are
    crossed, so the outcome is never worse than the plan before.
    """
    if budget.spent:
        return
    run, compiled = budget.run, bands.compiled
    before = state.values
    band = bands.holding(before)
    scopes = [compiled.everything[band == number] for number in np.unique(band)]
    workers = min(run.workers, len(scopes))

    def search_bands(worker: int, rng: np.random.Generator, budget: Budget) -> Array:
        own = state_from(before, rng, budget) if worker else state
        mine = scopes[worker::workers]
        bands.confine(own, band)
        for done, scope in enumerate(mine):
            search.search_band(own, scope, budget.part(1 / (len(mine) - done)), len(bands))
        release(own, compiled)
        return own.values

    tasks = [partial(search_bands, *worker) for worker in enumerate(run.rng.spawn(workers))]
    for values in side_by_side(tasks, budget)[1:]:
        if values is not None:
            Crossover(state).take(values)
    state.commit()
    budget.notice(state)
