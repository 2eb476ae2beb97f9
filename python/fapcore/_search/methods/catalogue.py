"""Every method by name: which searches it runs, under which preset and settings."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from fapcore._compile.compiled import CompiledProblem
from fapcore._compile.normal_form import Form
from fapcore._control.budget import ENDLESS, Budget
from fapcore._control.run import Run
from fapcore._control.team import Team, cooperate
from fapcore._errors import InputError, check_choice
from fapcore._model.instance import Instance
from fapcore._search.construction import prove
from fapcore._search.loop import Crew
from fapcore._search.methods import basic
from fapcore._search.methods.bound import raise_cost_bound
from fapcore._search.methods.classic import ClassicAnnealing, ClassicTabu
from fapcore._search.methods.divide import Phase, Recipe, divide_and_conquer, first_plan
from fapcore._search.methods.params import (
    AnnealingParams,
    BacktrackingParams,
    DCParams,
    GreedyParams,
    TabuParams,
    check_params,
)
from fapcore._search.methods.tuned import Tuned
from fapcore._search.strategy import Part, Strategy

Params = DCParams | AnnealingParams | TabuParams | GreedyParams | BacktrackingParams

PRESETS = ("tuned", "classic")
METHODS: dict[str, type | None] = {
    "auto": None,
    "dcts": DCParams,
    "dcsa": DCParams,
    "hybrid": DCParams,
    "sa": AnnealingParams,
    "ts": TabuParams,
    "greedy": GreedyParams,
    "repeated-greedy": GreedyParams,
    "random-descent": GreedyParams,
    "steepest-descent": GreedyParams,
    "backtracking": BacktrackingParams,
}
_PHASES = {"dcts": ("ts", "ts"), "dcsa": ("sa", "sa"), "hybrid": ("ts", "sa")}  # local, global
_SEARCHES = ("auto", "sa", "ts", *_PHASES)

# With no limit, a tuned search gets the work of so many sweeps over all variables. The first is
# enough for most networks, and the second for a sensible plan on the very largest.
_AMPLE_SWEEPS, _FEWEST_SWEEPS = 40_000, 200
_LEAST_WORK, _PATIENT_WORK = 5e7, 2.5e9  # a twentieth of a second, and a few seconds

# Shares of what is left. The bands only seed the global phase, which makes the plan.
_LOCAL_SHARE = 0.02
_GLOBAL_SHARE = 0.99
_REPEATED_GLOBAL_SHARE = 0.5  # so that there is time for the next round


@dataclass(frozen=True)
class Method:
    """A method with its preset and settings, checked."""

    name: str = "auto"
    preset: str = "tuned"
    params: Params | None = None
    team: Team = cooperate
    without: frozenset[Part] = frozenset()

    def __post_init__(self) -> None:
        check_choice("method", self.name, METHODS)
        check_choice("preset", self.preset, PRESETS)
        kind = METHODS[self.name]
        if kind is None and (self.preset == "classic" or self.params is not None):
            raise InputError("the method auto takes no preset or settings; name one, such as dcts")
        if kind is not None and self.params is not None:
            check_params(f"the settings of {self.name}", self.params, kind)

    @property
    def open_ended(self) -> bool:
        """Whether the method searches for as long as it is allowed to."""
        return self.name in _SEARCHES and self._is_tuned(self._kinds[1])

    def compile(self, problem: Instance, run: Run, form: Form = Form.NORMAL) -> CompiledProblem:
        """The compiled problem, if there is memory for it. An executor's workers use their own."""
        workers = run.workers if self.team is cooperate else 1
        return CompiledProblem(problem, workers, form if self.open_ended else Form.STATED)

    def crew(self, run: Run, kind: str | None = None) -> Crew:
        """The workers of a tuned search of this `kind`; by default, those of the global phase."""
        kind = kind or self._kinds[1]
        return Crew(Strategy(kind != "ts", kind != "sa", self.without), self.team, run.workers)

    def default_work(self, compiled: CompiledProblem) -> float:
        """What to spend when the caller sets no limit: a few seconds, or more if very large."""
        if not self.open_ended:
            return math.inf
        sweep = compiled.sweep_work
        ample = min(_AMPLE_SWEEPS * sweep, _PATIENT_WORK)
        return max(ample, _FEWEST_SWEEPS * sweep, _LEAST_WORK)

    def run(self, budget: Budget) -> None:
        run, compiled = budget.run, budget.compiled
        if not self.open_ended:
            run.note_moves({"link": int(compiled.variables.movable[compiled.variable_of].sum())})
        if self.name not in _SEARCHES:
            self._run_basic(budget)
        elif self.name == "auto":
            tuned = Tuned(self.crew(run))
            with run.stage("first plan"):
                values = tuned.first_plan(budget)
            raise_cost_bound(budget)
            with run.stage("global phase"):
                tuned.search(values, budget)
        elif self.name in _PHASES:
            local, overall = (self._phase(kind, run) for kind in self._kinds)
            divide_and_conquer(self._recipe(), local, overall, budget)
        else:
            state, _ = first_plan(self._recipe(), budget)
            with run.stage("global phase"):
                self._phase(self.name, run).search_all(state, budget)

    @property
    def _kinds(self) -> tuple[str, str]:
        return _PHASES.get(self.name, (self.name, self.name))

    def _params_of(self, kind: str) -> object:
        if isinstance(self.params, DCParams):
            return self.params.annealing if kind == "sa" else self.params.tabu
        return self.params

    def _is_tuned(self, kind: str) -> bool:
        return self.preset == "tuned" and self._params_of(kind) is None

    def _phase(self, kind: str, run: Run) -> Phase:
        params = self._params_of(kind)
        if self._is_tuned(kind):
            return Tuned(self.crew(run, kind))
        if kind == "sa":
            return ClassicAnnealing(
                params if isinstance(params, AnnealingParams) else AnnealingParams()
            )
        return ClassicTabu(params if isinstance(params, TabuParams) else TabuParams())

    def _recipe(self) -> Recipe:
        params = self.params if isinstance(self.params, DCParams) else DCParams()
        classic = self.preset == "classic"
        recipe = Recipe(
            params.bands,
            params.split,
            params.placement or ("possible" if classic else "least_risk"),
            params.greedy or (GreedyParams() if classic else basic.TUNED_GREEDY),
            params.repeat,
        )
        if not self.open_ended:
            return recipe
        global_share = _REPEATED_GLOBAL_SHARE if params.repeat else _GLOBAL_SHARE
        return replace(recipe, local_share=_LOCAL_SHARE, global_share=global_share)

    def _run_basic(self, budget: Budget) -> None:
        run, compiled = budget.run, budget.compiled
        exact = self.params if isinstance(self.params, BacktrackingParams) else None
        greedy = exact.greedy if exact else self.params
        if not isinstance(greedy, GreedyParams):
            greedy = GreedyParams() if self.preset == "classic" else basic.TUNED_GREEDY
        with run.stage("greedy"):
            state, order = basic.greedy_plan(greedy, budget)
        raise_cost_bound(budget)
        if self.name == "greedy":
            return
        with run.stage(self.name.replace("-", " ")):
            if self.name == "repeated-greedy":
                basic.repeat_greedy(state, order, greedy.choice, budget)
            elif self.name == "random-descent":
                basic.descend_randomly(state, compiled.everything, budget)
            elif self.name == "steepest-descent":
                basic.descend(state, compiled.everything, budget)
            else:
                exact = exact or BacktrackingParams()
                threshold = ENDLESS if exact.threshold is None else compiled.total(exact.threshold)
                steps = min(budget.last_iteration, exact.max_steps)
                prove(state, order, replace(budget, last_iteration=steps), threshold)
