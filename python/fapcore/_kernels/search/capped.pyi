from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array

class CappedSweeps(Kernel):
    hot: float
    cold: float
    sweeps: int
    strict: bool
    def __init__(self, state: State, changes: Array, home: Array, cap: int) -> None: ...
