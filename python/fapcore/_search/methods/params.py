"""The published methods' own settings. The defaults are the thesis's."""

from __future__ import annotations

from dataclasses import dataclass

from fapcore._errors import InputError, check_choice, check_number, check_whole

LINK_ORDERS = (
    "given",
    "random",
    "degree",
    "separation",
    "co_site",
    "smallest_last",
    "weighted_smallest_last",
    "dynamic",
)
CHOICES = ("smallest", "largest", "least_used", "random")
PLACEMENTS = ("possible", "zero_risk", "least_risk")


@dataclass(frozen=True)
class GreedyParams:
    """How a first plan is built, link by link.

    Parameters
    ----------
    link_order
        ``"given"``, ``"random"``, ``"degree"``, ``"separation"`` (their sum), ``"co_site"``
        (co-site degree; default), ``"smallest_last"``, ``"weighted_smallest_last"`` or
        ``"dynamic"``.
    choice
        Among equally good frequencies: ``"smallest"`` (default), ``"largest"``,
        ``"least_used"`` or ``"random"``.
    co_site
        Separations above this, in the problem's units, are co-site. Default 10.
    """

    link_order: str = "co_site"
    choice: str = "smallest"
    co_site: float = 10

    def __post_init__(self) -> None:
        check_choice("link_order", self.link_order, LINK_ORDERS)
        check_choice("choice", self.choice, CHOICES)
        check_number("co_site", self.co_site, least=0)


@dataclass(frozen=True)
class BacktrackingParams:
    """Depth-first search.

    Parameters
    ----------
    threshold
        Cut off partial plans that cost more than this. By default, the greedy plan's cost.
    max_steps
        Give up after this many assignments. Default 10 million.
    greedy
        The link order, and the greedy plan that stands if no better one is found.
    """

    threshold: float | None = None
    max_steps: int = 10_000_000
    greedy: GreedyParams = GreedyParams()

    def __post_init__(self) -> None:
        if self.threshold is not None:
            check_number("threshold", self.threshold, least=0)
        check_whole("max_steps", self.max_steps)
        check_params("greedy", self.greedy, GreedyParams)


@dataclass(frozen=True)
class AnnealingParams:
    """The published simulated annealing.

    Parameters
    ----------
    initial_temperature, final_temperature
        In the problem's cost units. Defaults 1.25 and 0.11.
    cooling, proposals_per_link
        The temperature is multiplied by `cooling` (default 0.99) after every
        `proposals_per_link` (default 25) times N proposals.
    max_repeats
        Stop once more than this many accepted moves have landed on the best cost. Default 5000.
    calibrate
        Double the initial temperature until over 80% of proposals pass. Default False.
    """

    initial_temperature: float = 1.25
    final_temperature: float = 0.11
    cooling: float = 0.99
    proposals_per_link: int = 25
    max_repeats: int = 5000
    calibrate: bool = False

    def __post_init__(self) -> None:
        check_number("final_temperature", self.final_temperature, above=0)
        floor = 0 if self.calibrate else self.final_temperature
        check_number("initial_temperature", self.initial_temperature, above=floor)
        check_number("cooling", self.cooling, above=0)
        if self.cooling >= 1:
            raise InputError(f"cooling must be below 1, not {self.cooling}")
        check_whole("proposals_per_link", self.proposals_per_link, least=1, most=2**40)
        check_whole("max_repeats", self.max_repeats)


@dataclass(frozen=True)
class TabuParams:
    """The published tabu search.

    Parameters
    ----------
    recency
        R: a link is tabu for this many iterations after it moves. Default 4, and at most N - 1.
    share
        Q: a link is tabu while it has made more than this fraction of the moves. By default
        (1/R - 1/N) / 2; always clamped to [1/N, 1/R].
    iterations
        Default 8000.
    plateau
        Stop after this many iterations in a row at one cost. Default 1000; None never does,
        which is the thesis's long-run search.
    """

    recency: int = 4
    share: float | None = None
    iterations: int = 8000
    plateau: int | None = 1000

    def __post_init__(self) -> None:
        check_whole("recency", self.recency)
        if self.share is not None:
            check_number("share", self.share, above=0)
            if self.share > 1:
                raise InputError(f"share is a fraction, at most 1, not {self.share}")
        check_whole("iterations", self.iterations, least=1)
        if self.plateau is not None:
            check_whole("plateau", self.plateau, least=1, most=2**61)


@dataclass(frozen=True)
class DCParams:
    """Divide and conquer. What is left None follows the preset.

    Parameters
    ----------
    bands
        How many bands to cut the frequencies into. Default 4.
    split
        Bands of equal ``"count"`` (default) or equal ``"width"``.
    placement
        The band that a link joins: the least filled one where nothing is impossible
        (``"possible"``), the least filled with ``"zero_risk"``, or that of ``"least_risk"``.
    repeat
        Repeat the global and local phases while they gain. Default False.
    greedy
        The link order and frequency choice of stages 2 and 3.
    annealing, tabu
        Run the published search with these settings in the phases that use it.
    """

    bands: int = 4
    split: str = "count"
    placement: str | None = None
    repeat: bool = False
    greedy: GreedyParams | None = None
    annealing: AnnealingParams | None = None
    tabu: TabuParams | None = None

    def __post_init__(self) -> None:
        check_whole("bands", self.bands, least=1)
        check_choice("split", self.split, ("count", "width"))
        if self.placement is not None:
            check_choice("placement", self.placement, PLACEMENTS)
        for name, kind in (
            ("greedy", GreedyParams),
            ("annealing", AnnealingParams),
            ("tabu", TabuParams),
        ):
            if getattr(self, name) is not None:
                check_params(name, getattr(self, name), kind)


def check_params(name: str, value: object, kind: type) -> None:
    """Refuse settings of the wrong class."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")
