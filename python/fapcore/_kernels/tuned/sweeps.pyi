from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.tuned.surcharges import Surcharges

class Sweeps(Kernel):
    hot: float
    cold: float
    sweeps: int
    swaps: int
    rest: int
    def __init__(self, surcharges: Surcharges) -> None: ...
    def set_temperature(self, temperature: float) -> None: ...
