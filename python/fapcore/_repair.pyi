from fapcore._kernel import Kernel
from fapcore._surcharges import Surcharges

class Repair(Kernel):
    limit: int
    tenure: int
    candidates: int
    per_conflict: float
    def __init__(self, surcharges: Surcharges) -> None: ...
