from fapcore._kernel import Kernel

class Sweeps(Kernel):
    hot: float
    cold: float
    sweeps: int
    swaps: int
    rest: int
