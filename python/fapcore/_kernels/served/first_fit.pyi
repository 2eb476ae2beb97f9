from fapcore._kernels.served.partial import PartialPlan, PartialSearch
from fapcore._model.ticks import Array

class FirstFit(PartialSearch):
    def __init__(self, plan: PartialPlan, wanted: Array | None = None) -> None: ...
