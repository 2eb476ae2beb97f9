"""One run of a comparison, and how runs are ranked."""

from __future__ import annotations

from typing import Any, NamedTuple

from fapcore._solution import Progress, Solution

MORE_IS_BETTER = ("served",)


class _Figures(NamedTuple):
    instance: str
    method: str
    seed: int
    cost: float
    hard_violations: int
    runtime: float
    span: float
    order: int


class Trial(_Figures):
    """One run of a comparison. `method` is the name that it was given there.

    It also has its result's `objective`, `clean` and `history`, and under the objective served
    that figure. They are no items of the tuple.
    """

    served: float | None = None
    objective: str = "interference"
    clean: bool = True
    history: tuple[Progress, ...] = ()

    @classmethod
    def of(cls, instance: str, method: str, result: Solution, with_served: bool) -> Trial:
        trial = cls(instance, method, *(getattr(result, name) for name in cls._fields[2:]))
        trial.objective, trial.clean, trial.history = result.objective, result.clean, result.history
        if with_served:
            trial.served = result.served
        return trial

    def rank(self, attribute: str) -> tuple[float, ...]:
        """What runs compare by on a figure: the lowest is the best.

        A small span is worth nothing beside a broken constraint, so those count first.
        """
        value = getattr(self, attribute)
        if attribute == "runtime":
            return (value,)
        interference = 0 if self.clean or attribute == "cost" else self.cost
        return self.hard_violations, interference, -value if attribute in MORE_IS_BETTER else value

    def trace(self, attribute: str) -> list[tuple[float, float]]:
        """The seconds and the figure at each better plan that counts.

        A plan counts for its cost if it breaks no hard constraint, and else only if it is clean.
        """
        return [
            (step.runtime, getattr(step, attribute))
            for step in self.history
            if not step.hard_violations
            and (attribute == "cost" or not step.cost or (self.clean and step is self.history[-1]))
        ]

    def _asdict(self) -> dict[str, Any]:
        return super()._asdict() | ({} if self.served is None else {"served": self.served})
