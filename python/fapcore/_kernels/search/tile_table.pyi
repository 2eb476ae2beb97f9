from fapcore._model.ticks import Array

class TileTable:
    cost: int
    size: int
    lanes: int
    stride: int
    own: Array
    def __init__(self, tiling: object, simd: bool) -> None: ...
    def prices(self) -> Array: ...
