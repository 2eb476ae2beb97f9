from fapcore._kernel import Kernel
from fapcore._surcharges import Surcharges

class Sweeps(Kernel):
    hot: float
    cold: float
    sweeps: int
    swaps: int
    rest: int
    def __init__(self, surcharges: Surcharges) -> None: ...
    def set_temperature(self, temperature: float) -> None: ...
