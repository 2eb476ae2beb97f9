"""fapcore gives each radio link a frequency so that interference is least."""

from fapcore._errors import InputError
from fapcore._generate import generate
from fapcore._io.plans import read_plan
from fapcore._io.reading import read
from fapcore._io.writing import write
from fapcore._model.builder import ProblemBuilder
from fapcore._model.evaluate import evaluate
from fapcore._model.problem import Problem
from fapcore._result import Result

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "Problem",
    "ProblemBuilder",
    "Result",
    "evaluate",
    "generate",
    "read",
    "read_plan",
    "write",
]
