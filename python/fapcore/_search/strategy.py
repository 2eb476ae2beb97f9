"""What a tuned method brings to the search: its rules, and the parts that it goes without."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum, StrEnum


class Rule(IntEnum):
    """How a visit chooses among a variable's moves. `_kernels/search/rules.pxd` defines them."""

    METROPOLIS = 0
    EAGER = 1
    TABU = 2


class Part(StrEnum):
    """What the ablation can take out of the search, to see whether it earns its lines."""

    CELL_MOVE = "cell move"
    TILE_MOVE = "tile move"
    RESIDUE_MOVE = "residue move"
    SWAPS = "swaps"
    REVERSALS = "reversals"
    COLD_STARTS = "random starts"
    WARM_STARTS = "warm starts"
    LONG_RUN = "long run"
    POPULATION = "population"
    WEIGHTING = "constraint weighting"
    CHASE = "chase"
    REGIONS = "regions"
    CROSSOVER = "partition crossover"
    CLAUSE_LEARNING = "clause learning"
    HOT_SPOTS = "hot spots"


@dataclass(frozen=True)
class Strategy:
    """With both rules, the coolings anneal, and constraint weighting has both."""

    anneals: bool = True
    has_tabu: bool = True
    without: frozenset[Part] = frozenset()

    @property
    def rule(self) -> Rule:
        return Rule.METROPOLIS if self.anneals else Rule.TABU

    def has(self, part: Part) -> bool:
        return part not in self.without
