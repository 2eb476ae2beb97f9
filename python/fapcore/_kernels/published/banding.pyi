from fapcore._kernels.published.greedy import Greedy
from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array

class BandPlacement(Kernel):
    def __init__(
        self, state: State, rule: str, extent: Array, usable: Array, band: Array
    ) -> None: ...

class CautiousGreedy(Greedy):
    def __init__(self, state: State, choice: str, extent: Array, band: Array) -> None: ...
