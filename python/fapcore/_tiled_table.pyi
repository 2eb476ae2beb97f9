from fapcore._engine.tiling import Tiling
from fapcore._model.ticks import Array

class TiledTable:
    cost: int
    size: int
    lanes: int
    stride: int
    def __init__(self, tiling: Tiling, simd: bool) -> None: ...
    def prices(self) -> Array: ...
