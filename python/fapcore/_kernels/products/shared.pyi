from fapcore._kernels.state.state import Effect

class SharedPrices(Effect):
    def __init__(self, compiled: object, lattice: object) -> None: ...
