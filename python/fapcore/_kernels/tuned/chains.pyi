from fapcore._kernels.state.kernel import Kernel
from fapcore._kernels.tuned.fusion import Fusion

class Chains(Kernel):
    def __init__(self, fusion: Fusion, ties: object) -> None: ...
