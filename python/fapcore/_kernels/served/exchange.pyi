from fapcore._kernels.served.partial import PartialPlan, PartialSearch

class ExchangeAnnealing(PartialSearch):
    temperature: float
    def __init__(self, plan: PartialPlan, conflict: int, toll: float) -> None: ...
