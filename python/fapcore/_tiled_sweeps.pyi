from fapcore._engine.tiling import Tiling
from fapcore._kernel import Kernel
from fapcore._model.ticks import Array
from fapcore._state import State
from fapcore._tiled_table import TiledTable

class TiledSweeps(Kernel):
    swaps: int
    rest: int
    table: TiledTable
    def __init__(self, state: State, tiling: Tiling, simd: bool) -> None: ...
    @property
    def sweep(self) -> int: ...
    @property
    def values(self) -> Array: ...
    def set_temperature(self, temperature: float) -> None: ...
