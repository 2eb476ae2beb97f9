from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State

class Annealing(Kernel):
    temperature: float
    proposed: int
    accepted: int
    def __init__(
        self, state: State, *, hot: float, cold: float, cooling: float, level: int, repeats: int
    ) -> None: ...
