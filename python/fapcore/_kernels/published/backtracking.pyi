from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State

class Backtracking(Kernel):
    def __init__(self, state: State, threshold: int) -> None: ...
