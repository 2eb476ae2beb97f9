from fapcore._kernels.state.state import State

class Surcharges:
    boost: float
    flat: float
    period: int
    def __init__(self, state: State) -> None: ...
