from fapcore._kernels.search.crossover import Crossover
from fapcore._kernels.state.kernel import Kernel

class Chains(Kernel):
    def __init__(self, crossover: Crossover, ties: object) -> None: ...
