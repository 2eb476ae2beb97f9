from fapcore._fusion import Fusion
from fapcore._kernel import Kernel
from fapcore._model.ticks import Array

class Regions(Kernel):
    smallest: int
    largest: int
    donor: Array | None
    def __init__(self, inner: Kernel, fusion: Fusion) -> None: ...
