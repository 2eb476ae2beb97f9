from fapcore._kernels.products.shared import SharedPrices
from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array

class Visits(Kernel):
    temperature: float
    roaming: float
    outward: float
    unit: int
    def __init__(self, state: State, shared: SharedPrices) -> None: ...
    def payments(self, variables: Array) -> Array: ...
