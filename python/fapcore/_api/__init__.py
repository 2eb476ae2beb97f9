"""The public names, which the package loads when the first of them is used."""

import fapcore.plot as plot
from fapcore._api.builder import ProblemBuilder
from fapcore._api.compare import compare
from fapcore._api.explain import explain
from fapcore._api.generate import generate
from fapcore._api.plans import read_result, write_plan
from fapcore._api.problem import Problem
from fapcore._api.reading import read
from fapcore._api.replan import replan
from fapcore._api.result import Result
from fapcore._api.solve import solve, solve_dcsa, solve_dcts, solve_hybrid, solve_sa, solve_ts
from fapcore._bounds.lower import lower_bounds
from fapcore._compile.simd import simd_path
from fapcore._errors import InputError
from fapcore._formats.plans.files import read_plan
from fapcore._formats.writing import write
from fapcore._model.evaluate import evaluate
from fapcore._search.methods.params import (
    AnnealingParams,
    BacktrackingParams,
    DCParams,
    GreedyParams,
    TabuParams,
)

__all__ = [
    "AnnealingParams",
    "BacktrackingParams",
    "DCParams",
    "GreedyParams",
    "InputError",
    "Problem",
    "ProblemBuilder",
    "Result",
    "TabuParams",
    "compare",
    "evaluate",
    "explain",
    "generate",
    "lower_bounds",
    "plot",
    "read",
    "read_plan",
    "read_result",
    "replan",
    "simd_path",
    "solve",
    "solve_dcsa",
    "solve_dcts",
    "solve_hybrid",
    "solve_sa",
    "solve_ts",
    "write",
    "write_plan",
]
