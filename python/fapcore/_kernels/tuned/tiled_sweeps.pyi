from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State
from fapcore._kernels.tuned.tiled_table import TiledTable
from fapcore._model.ticks import Array

class TiledSweeps(Kernel):
    swaps: int
    rest: int
    table: TiledTable
    def __init__(self, state: State, tiling: object, simd: bool) -> None: ...
    @property
    def sweep(self) -> int: ...
    @property
    def values(self) -> Array: ...
    def set_temperature(self, temperature: float) -> None: ...
