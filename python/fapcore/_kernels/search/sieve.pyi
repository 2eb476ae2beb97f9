from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State
from fapcore._model.ticks import Array

class Sieve(Kernel):
    anchor: int
    is_pinned: bool
    def __init__(
        self,
        state: State,
        marks: Array,
        modulus: int,
        usable: Array,
        separation: int,
        rules: Array,
    ) -> None: ...
    @property
    def best(self) -> Array: ...
