from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array

class Packing(Kernel):
    goal: int
    temperature: float
    def __init__(self, state: State, cell: Array, shuts: Array, closed: Array) -> None: ...
    @property
    def channels(self) -> Array: ...
