from fapcore._kernels.search.weights import Weights
from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State

class LinkSweeps(Kernel):
    hot: float
    cold: float
    outward: float
    sweeps: int
    rule: int
    swaps: int
    rest: int
    def __init__(self, state: State, weights: Weights | None = None) -> None: ...
    def set_temperature(self, temperature: float) -> None: ...
