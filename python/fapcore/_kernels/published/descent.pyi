from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State

class SteepestDescent(Kernel): ...

class RandomDescent(Kernel):
    def __init__(self, state: State, patience: int) -> None: ...
