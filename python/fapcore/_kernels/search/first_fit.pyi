from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array

class FirstFit(Kernel):
    skipping: float
    inward: bool
    choices: int
    only_free: bool
    def __init__(self, state: State) -> None: ...
    def fit_onto(self, variables: Array, values: Array) -> None: ...

class Refits(FirstFit):
    most_kept: float
