from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array

class Sequencing(Kernel):
    def __init__(
        self, state: State, gaps: Array, order: Array, goal: int, temperature: float
    ) -> None: ...
    @property
    def span(self) -> int: ...
    @property
    def channels(self) -> Array: ...
