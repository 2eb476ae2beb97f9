from fapcore._kernel import Kernel
from fapcore._model.ticks import Array
from fapcore._state import State

class CappedSweeps(Kernel):
    hot: float
    cold: float
    sweeps: int
    strict: bool
    def __init__(self, state: State, changes: Array, home: Array, cap: int) -> None: ...
