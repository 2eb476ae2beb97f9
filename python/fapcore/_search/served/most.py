"""The objective served: a clean plan for the largest sum of priority."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial

import numpy as np

from fapcore._bounds.lower import find_bounds
from fapcore._control.budget import Budget, plan_of
from fapcore._control.run import Run
from fapcore._control.team import cooperate
from fapcore._kernels.served.branching import Branching
from fapcore._model.instance import Instance, arrays_of, link_number
from fapcore._model.serving import UNSERVED, fixed_links, worth_of
from fapcore._model.ticks import Array
from fapcore._search.loop import Crew
from fapcore._search.methods.catalogue import Method
from fapcore._search.methods.params import BacktrackingParams
from fapcore._search.open_channels import channels_to_open, more_could_help, on_channels
from fapcore._search.products.growth import products_dominate
from fapcore._search.served.counted import counted, serving_only
from fapcore._search.served.search import MostServed, first_fit
from fapcore._search.served.stakes import Retuning, find_stakes
from fapcore._search.side_run import SideRun

# Each stage's share of the budget that is left when it begins.
_SCOUTING, _PROVING, _SERVING_ALL, _BEFORE_RETUNING, _RETUNING = 0.05, 0.3, 0.3, 0.5, 0.7
_SCOUTING_SWEEPS, _LEAST_SCOUTING = 300, 5_000_000  # and its work
_PROVABLE, _PROOF_WORK = 40, 50_000_000  # links that are free to move, and work
_NEARLY_ALL = 0.85  # of the links, served by scouting: then all of them might fit
_COMPILING_WORK = 150  # for each constraint
_BOUND_WORK, _BOUND_WORK_PER_CONSTRAINT = 1_500_000, 10  # some milliseconds
_BOUND_SECONDS_PER_CONSTRAINT = 5e-6  # left, for the bound to take a tenth of them at most


def serve_most(run: Run, method: Method, retuning: Retuning | None = None) -> Budget:
    """Search for the most to serve, or to serve with few changes; return the budget as spent."""
    with run.stage("first fit"):
        serving = Serving(run, method, retuning)
    serving.bound()
    if method.open_ended:
        serving.search_tuned()
    else:
        serving.search_published()
    return serving.budget


class Serving:
    """The stages of one solve. `plan` keeps the best of their plans.

    The compiled problem is the counted one, so its variables are the links themselves.
    """

    def __init__(self, run: Run, method: Method, retuning: Retuning | None) -> None:
        self.run, self.method, self.retuning = run, method, retuning
        self.arrays, problem = arrays_of(run.problem), counted(run.problem)
        self.is_open = not len(self.arrays.spectrum)
        if self.is_open:
            self._open_channels(problem)
        else:
            self._begin(problem)
        self.possible = fixed_links(self.arrays)  # the links that some clean plan serves
        self.possible[self.plan.candidates] = True
        self.all_might_fit = True

    @property
    def values(self) -> Array:
        return self.plan.state.best_values

    @property
    def is_over(self) -> bool:
        """Whether the budget is spent, or nothing is left to gain."""
        self._declare_if_lossless()
        self.run.conclude()
        return self.budget.spent or not self.plan.state.best_cost

    def bound(self) -> None:
        """Lower the run's bound to what the links' domains and cliques leave."""
        if self.is_open:
            return
        kept, constraints = self.possible, self.arrays.num_constraints
        seconds = self.budget.deadline - time.monotonic()
        if not self.is_over and _BOUND_SECONDS_PER_CONSTRAINT * constraints < seconds:
            work = _BOUND_WORK + _BOUND_WORK_PER_CONSTRAINT * constraints
            kept = _best_case(self.compiled.problem, self.possible, work)
        self.all_might_fit = bool((kept == self.possible).all())
        self._serves_at_most(kept)

    def search_tuned(self) -> None:
        """Scout, prove what is small, try to serve all, and spend the rest on partial plans."""
        run, budget, method = self.run, self.budget, self.method
        if self.is_over:
            return
        crew = here = method.crew(run)
        if crew.team is not cooperate:  # the early stages are too short for an executor
            here = replace(crew, team=cooperate, workers=1)
        scouting = max(_SCOUTING_SWEEPS * self.compiled.sweep_work, _LEAST_SCOUTING)
        self._search("scouting", here, budget.part(_SCOUTING, work=scouting))
        if len(self.plan.candidates) <= _PROVABLE:
            self._branch(budget.part(_PROVING, work=_PROOF_WORK))
        nearly_all_fit = (self.values >= 0).sum() >= _NEARLY_ALL * self.possible.sum() - 1
        # Under product rules the search for a whole plan is the one that has been scouting.
        is_other_search = self.retuning is not None or not products_dominate(self.compiled)
        if method.name != "auto" or (self.all_might_fit and nearly_all_fit and is_other_search):
            self._serve_all(budget.part(_SERVING_ALL))
        if self.retuning is not None:
            self._search("most served", here, budget.part(_BEFORE_RETUNING))
            self._retune(budget.part(_RETUNING))
        self._search("most served", crew, budget)

    def search_published(self) -> None:
        """Run the method as it is, and serve what is clean of its plan. Backtracking is exact."""
        if self.method.name != "backtracking":
            self._serve_all(self.budget)
            return
        params = self.method.params
        steps = (
            params if isinstance(params, BacktrackingParams) else BacktrackingParams()
        ).max_steps
        self._branch(replace(self.budget, last_iteration=min(self.budget.last_iteration, steps)))

    def _begin(self, problem: Instance) -> None:
        run = self.run
        self.compiled = compiled = self.method.compile(problem, run)
        self.budget = Budget.of(run, compiled, self.method.default_work(compiled))
        self.stakes = find_stakes(compiled, self.retuning)
        wanted = None if run.start is None else compiled.values(*run.start)
        self.plan = first_fit(self.stakes, self.budget, wanted)

    def _open_channels(self, problem: Instance) -> None:
        count = channels_to_open(self.arrays, self.run.start and self.run.start[0])
        while True:
            self._begin(on_channels(problem, count))
            plan = plan_of(self.compiled, self.values)
            is_whole, is_late = UNSERVED not in plan, time.monotonic() >= self.budget.deadline
            if is_whole or is_late or not more_could_help(self.compiled.arrays, plan):
                return
            count *= 2

    def _search(self, stage: str, crew: Crew, budget: Budget) -> None:
        if self.is_over:
            return
        with self.run.stage(stage):
            for values in crew.search(partial(MostServed, self.stakes), self.values, budget):
                if not self.budget.spent:  # else the run has the plan, and loading can be slow
                    self.plan.load(values)
        self._declare_if_lossless()

    def _branch(self, budget: Budget) -> None:
        if self.is_over:
            return
        links = self.plan.candidates
        order = links[np.lexsort((-self.compiled.per_variable()[links], -self.stakes.worth[links]))]
        with self.run.stage("backtracking"):
            budget.drive(kernel := Branching(self.plan).start(order))
        if (kernel.finished and self.stakes.exact) or not self.plan.state.best_cost:
            self._declare_optimal()

    def _serve_all(self, budget: Budget) -> None:
        """Give the ordinary search its chance of a plan that leaves no link out."""
        if not self._can_attempt():
            return
        # A method that was asked for by name has its turn even if no plan is clean.
        only_clean = self.method.name == "auto" and self.retuning is None
        with self.run.stage("all links"):
            attempt = self._attempt(self.possible, self.run.start, budget, only_clean=only_clean)
        if attempt.costs_something and self.retuning is None and not self.is_open:
            kept = self.possible.copy()
            kept[_cheapest(self.plan.candidates, self.arrays.priorities(), kept, 1)] = False
            self._serves_at_most(kept)

    def _retune(self, budget: Budget) -> None:
        """Serve the same links with fewer changes, by the ordinary search for a replan."""
        if not self._can_attempt():
            return
        served, plan = self.values >= 0, self.compiled.plan(self.values.clip(min=0))
        with self.run.stage("fewest changes"):
            self._attempt(served, (plan, served), budget, only_clean=False)

    def _can_attempt(self) -> bool:
        """An attempt compiles a problem of its own, which cannot be cut short."""
        work = _COMPILING_WORK * self.compiled.problem.num_constraints
        return not self.is_over and self.budget.has_time_for(work)

    def _attempt(
        self, links: Array, start: tuple[Array, Array] | None, budget: Budget, *, only_clean: bool
    ) -> SideRun:
        """Look for a clean plan for a mask of `links`, and serve what is clean of the best one."""
        problem = serving_only(self.compiled.problem, links, self.retuning)
        attempt = SideRun(self.run, problem, self.method, only_clean=only_clean)
        attempt.start = start
        try:
            attempt.spend(budget)
        finally:  # Ctrl-C must not lose what it found
            if attempt.best is not None:
                wanted = self.compiled.values(attempt.best.plan, links)
                self.plan.load(first_fit(self.stakes, self.budget, wanted).state.best_values)
        self._declare_if_lossless()
        return attempt

    def _serves_at_most(self, links: Array) -> None:
        self.run.upper_bound = min(self.run.upper_bound, worth_of(self.arrays, links))

    def _declare_if_lossless(self) -> None:
        if not self.plan.state.best_cost:
            self._declare_optimal()

    def _declare_optimal(self) -> None:
        """End the run: no plan beats ours, unless it is on channels that were never opened."""
        is_proved = not self.is_open or bool((self.values >= 0).all())
        self.run.conclude()
        self.run.stop("optimal" if self.run.clean and is_proved else "finished")


def _best_case(problem: Instance, possible: Array, work: int) -> Array:
    """A mask of links that are worth at least as much as those of any clean plan.

    It is the links that are `possible` by themselves, less the cheapest of each clique that
    does not fit. The cliques, which about `work` finds, have no link in common.
    """
    arrays, kept = arrays_of(problem), possible.copy()
    priority, fixed = arrays.priorities(), fixed_links(arrays)
    for obstacle in find_bounds(problem, work).obstacles:
        links = np.array([link_number(problem, link) for link in obstacle.links])
        excess = max(len(links) - obstacle.capacity, 1)
        links = links[~fixed[links]]
        kept[_cheapest(links, priority, possible, excess)] = False
    return kept


def _cheapest(links: Array, priority: Array, possible: Array, count: int) -> Array:
    """The `count` of `links` whose loss costs least: first those that are lost anyway."""
    return links[np.lexsort((priority[links], possible[links]))[:count]]
