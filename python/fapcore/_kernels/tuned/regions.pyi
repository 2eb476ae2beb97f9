from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.tuned.fusion import Fusion
from fapcore._model.ticks import Array

class Regions(Kernel):
    smallest: int
    largest: int
    donor: Array | None
    def __init__(self, inner: Kernel, fusion: Fusion) -> None: ...
