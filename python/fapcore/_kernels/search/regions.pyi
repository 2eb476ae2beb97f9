from fapcore._kernels.search.crossover import Crossover
from fapcore._kernels.state.kernel import Kernel
from fapcore._model.ticks import Array

class Regions(Kernel):
    smallest: int
    largest: int
    donor: Array | None
    def __init__(self, inner: Kernel, crossover: Crossover) -> None: ...
