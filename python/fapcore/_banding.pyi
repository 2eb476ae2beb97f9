from fapcore._greedy import Greedy
from fapcore._kernel import Kernel
from fapcore._model.ticks import Array
from fapcore._state import State

class BandPlacement(Kernel):
    def __init__(
        self, state: State, rule: str, extent: Array, usable: Array, band: Array
    ) -> None: ...

class CautiousGreedy(Greedy):
    def __init__(self, state: State, choice: str, extent: Array, band: Array) -> None: ...
