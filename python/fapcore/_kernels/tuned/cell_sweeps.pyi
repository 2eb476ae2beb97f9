from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array

class CellSweeps(Kernel):
    temperature: float
    price: float
    rest: float
    cost: int
    broken: int
    best_cost: int
    def __init__(self, state: State, layout: object) -> None: ...
    @property
    def plan(self) -> Array: ...
    @property
    def best(self) -> Array: ...
    def load(self, channels: Array) -> None: ...
    def set_prices(self, costs: Array) -> None: ...
