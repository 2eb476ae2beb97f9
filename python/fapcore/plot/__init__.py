"""Pictures of plans, searches and comparisons. They need matplotlib, the extra ``plot``.

Each function returns a `matplotlib.figure.Figure`: a new one, or that of the `ax` that it is given.
"""

from fapcore.plot._comparison import comparison
from fapcore.plot._conflicts import conflicts
from fapcore.plot._history import history
from fapcore.plot._map import site_map
from fapcore.plot._products import products
from fapcore.plot._spectrum import spectrum
from fapcore.plot._traces import convergence, time_to_target

__all__ = [
    "comparison",
    "conflicts",
    "convergence",
    "history",
    "products",
    "site_map",
    "spectrum",
    "time_to_target",
]
