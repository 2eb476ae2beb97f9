from fapcore._kernels.search.cell_table import CellTable
from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.state.state import State

class CellSweeps(Kernel):
    temperature: float
    floor: float
    rise: float
    hard_share: float
    soft_share: float
    rule: int
    period: int
    priced: CellTable
    def __init__(self, state: State, priced: CellTable) -> None: ...
