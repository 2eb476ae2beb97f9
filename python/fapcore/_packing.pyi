from fapcore._kernel import Kernel
from fapcore._model.ticks import Array
from fapcore._state import State

class Packing(Kernel):
    goal: int
    temperature: float
    def __init__(self, state: State, cell: Array, shuts: Array, closed: Array) -> None: ...
    @property
    def channels(self) -> Array: ...
