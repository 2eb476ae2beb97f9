from fapcore._kernels.served.partial import PartialPlan, PartialSearch

class EvictionTabu(PartialSearch):
    def __init__(self, plan: PartialPlan, tenure: int, per_waiting: float) -> None: ...
