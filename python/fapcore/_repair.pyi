from fapcore._kernel import Kernel

class Repair(Kernel):
    limit: int
    period: int
    tenure: int
    per_conflict: float
    boost: float
    flat: float
