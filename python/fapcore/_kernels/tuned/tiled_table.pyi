from fapcore._model.ticks import Array

class TiledTable:
    cost: int
    size: int
    lanes: int
    stride: int
    def __init__(self, tiling: object, simd: bool) -> None: ...
    def prices(self) -> Array: ...
