from typing import Any

from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array

class PartialPlan:
    state: State
    loss: int
    change_price: int
    changes: int
    num_waiting: int
    def __init__(self, state: State, stakes: Any) -> None: ...
    @property
    def candidates(self) -> Array: ...
    def commit(self) -> None: ...
    def load(self, values: Array) -> None: ...

class PartialSearch(Kernel):
    def __init__(self, plan: PartialPlan) -> None: ...
