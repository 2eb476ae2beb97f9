from fapcore._kernels.search.weights import Weights
from fapcore._kernels.state.kernel import Kernel

class ConflictTabu(Kernel):
    limit: int
    tenure: int
    candidates: int
    per_conflict: float
    def __init__(self, weights: Weights) -> None: ...
