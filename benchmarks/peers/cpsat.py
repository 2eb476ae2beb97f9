"""OR-Tools CP-SAT, on one integer variable for each link's frequency."""

import json
from collections.abc import Callable
from typing import Any

import fapcore
from benchmarks.peers.costs import whole_costs
from benchmarks.peers.trials import Log, Trace, Trial, trace_of
from fapcore._model.instance import arrays_of
from fapcore._model.penalties import Kind


def prepare(problem: fapcore.Problem, trial: Trial) -> Callable[[], object]:
    from ortools.sat.python import cp_model

    model, frequencies = _build(problem, cp_model)

    class Printer(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            print(json.dumps([self.value(frequency) for frequency in frequencies]))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = trial.time_limit
    solver.parameters.random_seed = trial.seed
    solver.parameters.num_workers = trial.threads
    # These three do better than the defaults within seconds: more of the time goes to search.
    solver.parameters.linearization_level = 0
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0

    def search() -> None:
        if solver.solve(model, Printer()) == cp_model.MODEL_INVALID:
            raise ValueError(model.validate())

    return search


def read_trace(problem: fapcore.Problem, log: Log) -> Trace:
    return trace_of(problem, [(seconds, json.loads(line)) for seconds, line in log])


def _build(problem: fapcore.Problem, cp_model: Any) -> tuple[Any, list[Any]]:
    arrays, model, domain = arrays_of(problem), cp_model.CpModel(), cp_model.Domain
    domains = [domain.from_values(arrays.spectrum[mask].tolist()) for mask in arrays.domains]
    frequency = [model.new_int_var_from_domain(domains[d], "") for d in arrays.domain_of]
    costs = []

    def require(expression: Any, allowed: Any, weight: int, hard: bool) -> None:
        constraint = model.add_linear_expression_in_domain(expression, allowed)
        if not hard:
            broken = model.new_bool_var("")
            constraint.only_enforce_if(~broken)
            costs.append(weight * broken)

    pairs, holds = ([c.tolist() for c in t.columns().values()] for t in whole_costs(problem))
    for link, present, weight, hard in zip(*holds, strict=True):
        require(frequency[link], domain(present, present), weight, hard)
    for a, b, kind, distance, weight, hard in zip(*pairs, strict=True):
        difference = frequency[a] - frequency[b]
        if kind in (Kind.EXACT, Kind.AT):
            gaps = domain.from_values([-distance, distance])
            require(difference, gaps if kind == Kind.EXACT else gaps.complement(), weight, hard)
        elif kind == Kind.BELOW or hard:
            require(difference, domain(1 - distance, distance - 1).complement(), weight, hard)
        else:
            lack, above = model.new_int_var(0, distance, ""), model.new_bool_var("")
            model.add(lack + difference >= distance).only_enforce_if(above)
            model.add(lack - difference >= distance).only_enforce_if(~above)
            costs.append(weight * lack)
    model.minimize(cp_model.LinearExpr.sum(costs))
    return model, frequency
