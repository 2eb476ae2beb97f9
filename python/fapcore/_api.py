"""The public names, which the package loads when the first of them is used."""

import fapcore.plot as plot
from fapcore._bounds.lower import lower_bounds
from fapcore._compare import compare
from fapcore._engine.model import simd_path
from fapcore._errors import InputError
from fapcore._generate import generate
from fapcore._io.plans import read_plan
from fapcore._io.reading import read
from fapcore._io.writing import write
from fapcore._model.builder import ProblemBuilder
from fapcore._model.evaluate import evaluate
from fapcore._model.problem import Problem
from fapcore._params import AnnealingParams, BacktrackingParams, DCParams, GreedyParams, TabuParams
from fapcore._replan import replan
from fapcore._result import Result
from fapcore._solve import solve, solve_dcsa, solve_dcts, solve_hybrid, solve_sa, solve_ts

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
    "generate",
    "lower_bounds",
    "plot",
    "read",
    "read_plan",
    "replan",
    "simd_path",
    "solve",
    "solve_dcsa",
    "solve_dcts",
    "solve_hybrid",
    "solve_sa",
    "solve_ts",
    "write",
]
