from fapcore._kernel import Kernel
from fapcore._model.ticks import Array
from fapcore._network import Network
from fapcore._state import State

class Greedy(Kernel):
    def __init__(self, state: State, choice: str) -> None: ...

class DynamicGreedy(Greedy):
    def __init__(self, state: State, choice: str, unit: float) -> None: ...
    @property
    def order(self) -> Array: ...

def smallest_last(net: Network, weighted: bool) -> Array: ...
