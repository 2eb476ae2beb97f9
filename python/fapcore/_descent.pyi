from fapcore._kernel import Kernel
from fapcore._state import State

class SteepestDescent(Kernel): ...

class RandomDescent(Kernel):
    def __init__(self, state: State, patience: int) -> None: ...
