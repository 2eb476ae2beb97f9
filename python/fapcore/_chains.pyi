from fapcore._engine.ties import Ties
from fapcore._fusion import Fusion
from fapcore._kernel import Kernel

class Chains(Kernel):
    def __init__(self, fusion: Fusion, ties: Ties) -> None: ...
