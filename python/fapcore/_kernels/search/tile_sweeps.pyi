from fapcore._kernels.search.tile_table import TileTable
from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State

class TileSweeps(Kernel):
    rule: int
    swaps: int
    rest: int
    reorder: int
    table: TileTable
    def __init__(self, state: State, tiling: object, simd: bool) -> None: ...
    def set_temperature(self, temperature: float) -> None: ...
