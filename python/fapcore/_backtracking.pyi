from fapcore._kernel import Kernel
from fapcore._state import State

class Backtracking(Kernel):
    def __init__(self, state: State, threshold: int) -> None: ...
