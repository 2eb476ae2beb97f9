from typing import Any

import numpy as np

from fapcore._engine.model import Model
from fapcore._model.ticks import Array

ARC: np.dtype[Any]
TRIPLE: np.dtype[Any]

def vector_path_available() -> bool: ...

class Network:
    size: int
    stride: int
    blocked: int
    sweep_work: int
    def __init__(self, model: Model, vector: bool) -> None: ...
    def components(self) -> Array: ...
    def nearby(self, var: int, most: int) -> Array: ...
