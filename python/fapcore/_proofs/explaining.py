"""Whether a clean plan exists: the search looks for one while an engine looks for a reason."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace

from fapcore._control.run import OutOfTimeError, Run
from fapcore._control.settings import Settings
from fapcore._model.arrays import Arrays
from fapcore._model.instance import Instance, arrays_of, details_of, without_prices
from fapcore._model.ticks import Array
from fapcore._proofs.blame import Blame, find_blame
from fapcore._proofs.parts import part_of
from fapcore._proofs.process import Engine
from fapcore._proofs.remedies import Culprits, Relaxation, Widening
from fapcore._search.methods.catalogue import Method
from fapcore._search.spectrum.least import least_spectrum

_ANY_SPAN = 1e299  # a target that the first clean plan meets
_SEED = 0


@dataclass
class Inquiry:
    """What was found out. Plans and frequencies are in ticks; the remedies are for `part`."""

    problem: Instance
    plan: Array | None = None
    blame: Blame | None = None
    widening: Array | None = None
    relaxation: Array | None = None
    culprits: Arrays | None = None
    setbacks: list[str] = field(default_factory=list)

    @property
    def clean_plan(self) -> str:
        return "exists" if self.plan is not None else "none" if self.blame else "unknown"

    def part(self) -> Instance | None:
        """The links to blame as a problem of their own."""
        if self.blame is None:
            return None
        problem, links = self.problem, self.blame.links.tolist()
        details = {name: [cells[x] for x in links] for name, cells in details_of(problem).items()}
        return replace(
            problem,
            links=tuple(problem.links[link] for link in links),
            _arrays=part_of(arrays_of(problem), self.blame.links),
            _details=details,
            name=f"part of {problem.name}" if problem.name else "",
            reading={},
        )

    def hear(self, news: object) -> None:
        match news:
            case Blame():
                self.blame = news
            case Widening(frequencies):
                self.widening = frequencies
            case Relaxation(plan):
                self.relaxation = plan
            case Culprits(part):
                self.culprits = part


def inquire(problem: Instance, time_limit: float) -> Inquiry:
    """Search until there is a clean plan or a part to blame, and let the engine finish that."""
    settings = Settings(time_limit=time_limit, target_cost=_ANY_SPAN, seed=_SEED, workers=1)
    run, inquiry = Run(without_prices(problem), settings, "auto", "span"), Inquiry(problem)

    def hear(news: object) -> None:
        inquiry.hear(news)
        if inquiry.blame:
            run.stop("finished")

    engine = Engine(find_blame, run, hear)
    try:
        with engine.running():
            with suppress(OutOfTimeError):
                least_spectrum(run, Method())
            engine.wait(lambda: run.clean)
    except KeyboardInterrupt as interrupt:
        interrupt.result = inquiry if inquiry.blame else None  # type: ignore[attr-defined]
        raise
    if run.clean and run.best is not None:
        return Inquiry(problem, plan=run.best.plan)
    inquiry.setbacks = engine.setbacks
    return inquiry
