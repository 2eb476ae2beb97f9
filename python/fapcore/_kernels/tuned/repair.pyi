from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.tuned.surcharges import Surcharges

class Repair(Kernel):
    limit: int
    tenure: int
    candidates: int
    per_conflict: float
    def __init__(self, surcharges: Surcharges) -> None: ...
