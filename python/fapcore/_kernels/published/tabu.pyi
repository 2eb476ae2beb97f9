from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State

class TabuSearch(Kernel):
    def __init__(
        self, state: State, *, recency: int, share: float, limit: int, plateau: int
    ) -> None: ...
