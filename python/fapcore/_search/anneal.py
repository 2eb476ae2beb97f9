"""The tuned anneal: one cooling of a bench's scope, on tiles and core first where that pays."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from fapcore._engine.budget import Budget
from fapcore._model.ticks import Array
from fapcore._search.bench import MOST_STEPS, Bench
from fapcore._search.kernels import REST, UNWEIGHTED, Weighting
from fapcore._sweeps import Sweeps
from fapcore._tiled_sweeps import TiledSweeps


def anneal(bench: Bench, hot: float, budget: Budget) -> None:
    """Cool from `hot` over the whole of `budget`, and leave the state on the best plan."""
    ladder, model, core = bench.ladder(budget), bench.model, bench.core
    lasting = budget.work_left > 12 * model.network.sweep_work  # repays copying the plan
    worth_tiles = bench.tiles and lasting and budget.has_time_for(model.tiling_work)
    tiled = bench.kernels.tiled_sweeps if worth_tiles else None
    lower = min(2.4 * ladder.cold, ladder.warm / 2.75)
    if tiled and core and hot > lower:
        tiling = core.tiling(model, bench.scope, bench.between(1.7, 4.5), budget)
        if part := bench.kernels.sweeps_on(tiling):
            _cool(bench, part, hot, budget.part(0.8), watch=True)
            _put_back(bench, tiled, np.setdiff1d(bench.scope, core.members), budget)
            hot = lower
    _cool(bench, tiled or bench.kernels.sweeps(), hot, budget, watch=hot > lower)
    bench.state.rewind()
    bench.descend(budget)
    if tiled and core:
        core.observe(bench.state, ladder.cold / 2)


def _cool(
    bench: Bench, sweeps: Sweeps | TiledSweeps, hot: float, budget: Budget, *, watch: bool
) -> None:
    """Follow the ladder down. With `watch`, a long run on tiles teaches it where links freeze."""
    ladder, model = bench.ladder(budget), bench.model
    schedule = ladder.schedule(hot, bench.steps(budget) - 1)
    # On tiles a swap costs many moves, and earns that only between rigid constraints.
    cheap = isinstance(sweeps, Sweeps) or model.has_two_tiers
    swaps = int(bench.rng.choice([1, 2, 4, 8] if cheap else [0, 0, 1, 1]))
    sweeps.swaps, sweeps.rest = swaps * bench.swaps, REST
    mend_at = int(np.count_nonzero(schedule >= model.rigid / 30))
    forget_at, plans = len(schedule) // 2 + 1, []
    watch = watch and bench.freezing and len(schedule) == MOST_STEPS
    for first, last in pairwise(sorted({0, mend_at, forget_at, len(schedule)})):
        if budget.spent:
            return
        if first == mend_at:
            _mend(bench, budget.part(0.2))
        if first == forget_at:
            bench.forget(budget)
        # From a random place on, so that short slices do not favour the scope's start.
        sweeps.start(np.roll(bench.scope, -int(bench.rng.random() * len(bench.scope))))
        for step in range(first, last):
            sweeps.set_temperature(schedule[step])
            budget.part(1 / (len(schedule) - step + 0.5)).drive(sweeps)
            if watch and isinstance(sweeps, TiledSweeps):
                plans.append(sweeps.values)
        bench.stop(sweeps, budget)
    if plans:
        changed = np.mean(np.diff(plans, axis=0) != 0, axis=1)
        bench.known_ladder = ladder.having_seen(schedule[1:], changed)


def _put_back(bench: Bench, sweeps: TiledSweeps, loose: Array, budget: Budget) -> None:
    """Find places for the `loose` variables before they can disturb the others."""
    sweeps.swaps = sweeps.rest = 0
    sweeps.start(loose).set_temperature(bench.ladder(budget).cold)
    budget.part(0.1, work=3 * bench.model.network.sweep_work).drive(sweeps)
    bench.stop(sweeps, budget)
    bench.forget(budget)


def _mend(bench: Bench, budget: Budget) -> None:
    """Weight the present plan's broken hard constraints until they hold."""
    state, model = bench.state, bench.model
    if state.cost >= model.rigid and model.has_two_tiers:
        state.commit()
        repair = bench.kernels.repair(Weighting(0.5, 0, 300))
        budget.drive(repair.start(bench.scope), target=model.rigid - 1)
        repair.stop()
        state.rewind()
        bench.kernels.set_weighting(UNWEIGHTED)
