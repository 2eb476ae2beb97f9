from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.network import Network
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array

class Greedy(Kernel):
    def __init__(self, state: State, choice: str) -> None: ...

class DynamicGreedy(Greedy):
    def __init__(self, state: State, choice: str, unit: float) -> None: ...
    @property
    def order(self) -> Array: ...

def smallest_last(net: Network, weighted: bool) -> Array: ...
