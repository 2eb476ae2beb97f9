"""fapcore gives each radio link a frequency so that interference is least."""

from fapcore._version import __version__ as __version__

# ruff: noqa: F405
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

# The names load on first use, so that the command can take charge of Ctrl-C before NumPy loads.
TYPE_CHECKING = False  # importing it from `typing` would take longer than all of this file
if TYPE_CHECKING:
    from fapcore._api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'fapcore' has no attribute {name!r}")
        import fapcore._api as api

        return globals().setdefault(name, getattr(api, name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__} - {"TYPE_CHECKING"})
