"""The runs of a comparison, their summary, and whether methods differ by more than noise."""

from fapcore._comparison.summary import Comparison
from fapcore._comparison.trials import Trial

__all__ = ["Comparison", "Trial"]
