"""Spending time, iterations and work on kernels, in slices."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from fapcore._compile.compiled import CompiledProblem
from fapcore._control.run import Run
from fapcore._kernels.state.kernel import GilToken, Kernel
from fapcore._kernels.state.state import State
from fapcore._model.serving import UNSERVED
from fapcore._model.ticks import Array

ENDLESS = 2**61
_SLICE = 2_000_000  # work between two looks at the clock: a few milliseconds
_SLOW_MACHINE = 1.5e8  # work a second
_IDLE_ROUND = 100_000  # work: about what the Python of one round takes
_SLICE_PER_VARIABLE = 40  # a slice must outweigh the pass over all links that reports a plan
_ITERATION = 200  # the work of a typical one
_CALL = 50  # work booked for each slice, so that a kernel that does nothing still spends its budget


def plan_of(compiled: CompiledProblem, values: Array) -> Array:
    """Each link's frequency in ticks; `UNSERVED` where its variable has the value -1."""
    plan, variables = compiled.plan(values.clip(min=0)), compiled.variables
    plan[variables.links[values[variables.var_of] < 0]] = UNSERVED
    return plan


@dataclass
class Meter:
    """What one thread has spent, and what it has exchanged with the run."""

    run: Run
    token: GilToken | None = None
    iterations: int = 0
    work: int = 0
    satisfied: bool = False
    offered: float = math.inf  # the least kernel cost
    rival: object = None  # the run's best plan when the thread last looked


@dataclass(frozen=True)
class Budget:
    """Limits on a meter's readings and on the clock. A search ends at the first one met.

    The search is of `compiled`. If it is `quiet`, its plans are none that the run could use.
    """

    meter: Meter
    compiled: CompiledProblem
    deadline: float = math.inf
    last_iteration: float = math.inf
    last_work: float = math.inf
    root: Budget | None = None
    quiet: bool = False

    @classmethod
    def of(cls, run: Run, compiled: CompiledProblem, default_work: float = math.inf) -> Budget:
        """A run's whole budget; `default_work` applies where the caller set no limit."""
        iterations, unlimited = run.settings.max_iterations, run.settings.time_limit is None
        work = default_work if unlimited and iterations is None else math.inf
        run.meter = meter = Meter(run)
        return cls(
            meter, compiled, run.deadline, math.inf if iterations is None else iterations, work
        )

    @property
    def run(self) -> Run:
        return self.meter.run

    @property
    def target(self) -> int:
        """The kernel cost at which the search has nothing more to find."""
        return 0 if self.quiet else self.run.target(self.compiled)

    @property
    def whole(self) -> Budget:
        """The thread's own budget, of which this is a part."""
        return replace(self.root, compiled=self.compiled, quiet=self.quiet) if self.root else self

    @property
    def work_left(self) -> float:
        return self.last_work - self.meter.work

    @property
    def halted(self) -> bool:
        """Whether the run is over, whatever is left of this budget."""
        return self.meter.satisfied or self.meter.run.halted

    @property
    def spent(self) -> bool:
        return (
            self.halted
            or self.meter.iterations >= self.last_iteration
            or self.meter.work >= self.last_work
            or time.monotonic() >= self.deadline
        )

    def rounds(self) -> Iterator[None]:
        """Go round until this is spent. A round that searched nothing is charged all the same."""
        meter = self.meter
        while not self.spent:
            iterations, work = meter.iterations, meter.work
            yield
            if meter.iterations == iterations or meter.work == work:
                self.charge(_IDLE_ROUND)

    def has_time_for(self, work: int) -> bool:
        """Whether a job that cannot be cut short would end within the run's time limit."""
        soon = time.monotonic() + work / _SLOW_MACHINE
        return self.meter.run.settings.repeatable or soon < self.whole.deadline

    def part(self, share: float = 1, *, work: float = math.inf) -> Budget:
        """A `share` of what is left, and at most `work`.

        In a repeatable run the clock only ends the whole, and is not shared out.
        """
        meter, now, deadline = self.meter, time.monotonic(), self.deadline
        if share < 1 and not meter.run.settings.repeatable:
            deadline = now + share * (deadline - now)
        return Budget(
            meter,
            self.compiled,
            deadline,
            meter.iterations + share * (self.last_iteration - meter.iterations),
            meter.work + min(work, share * self.work_left),
            self.root or self,
            self.quiet,
        )

    def split(self, threads: int) -> list[Budget]:
        """One budget for each thread. They share the iterations; work, like time, they do not."""
        meter = self.meter
        iterations = (self.last_iteration - meter.iterations) / threads
        iterations = iterations // 1 if iterations < math.inf else iterations
        limits = self.deadline, iterations, self.work_left
        first = None if meter.run.settings.repeatable else GilToken()  # overtime does not repeat
        meters = (Meter(meter.run, first and GilToken(first)) for _ in range(threads))
        return [Budget(own, self.compiled, *limits) for own in meters]

    def join(self, parts: list[Budget]) -> None:
        """Book what the budgets from `split` have spent."""
        self.meter.iterations += sum(part.meter.iterations for part in parts)
        self.meter.work += max(part.meter.work for part in parts)
        self.meter.satisfied |= any(part.meter.satisfied for part in parts)

    def on(self, compiled: CompiledProblem) -> Budget:
        """What is left, for a new search, of `compiled`."""
        self.meter.offered = math.inf
        return replace(self, compiled=compiled)

    def aside(self, compiled: CompiledProblem | None = None) -> Budget:
        """The same limits, for a quiet search: of plans that are not whole, or of `compiled`."""
        return replace(self, compiled=compiled or self.compiled, quiet=True)

    def uncounted(self) -> Budget:
        """The run's clock alone, for building a whole plan, which a phase's end must not cut."""
        return Budget(Meter(self.run), self.compiled, self.run.deadline, quiet=self.quiet)

    def rival(self) -> Array | None:
        """The run's best plan, where another thread's may be used: not in a repeatable run."""
        run, meter = self.run, self.meter
        if self.quiet or run.best is None or run.settings.repeatable or run.best is meter.rival:
            return None
        meter.rival = best = run.best
        values = self.compiled.values(best.plan)
        return values if values.min() >= 0 or run.objective == "served" else None

    def notice(self, state: State) -> None:
        """Offer the state's best plan to the run, if it is this thread's best."""
        if state.best_cost < self.meter.offered and not self.quiet:
            self.meter.offered = state.best_cost
            self.offer(state.best_values, state.best_cost)

    def offer(self, values: Array, total: int = 0) -> None:
        """Offer a plan of this kernel cost. For served it is clean, with -1 for the unserved."""
        run, compiled = self.run, self.compiled
        if run.objective == "served":
            self.meter.satisfied |= run.offer_clean(plan_of(compiled, values))
        else:
            self.meter.satisfied |= run.offer(
                compiled.plan(values), *compiled.figures(total, values)
            )

    def charge(self, work: int) -> None:
        """Book work done outside a kernel. It counts as iterations too, so that all loops end."""
        meter = self.meter
        meter.work += work
        if meter.iterations < (last := (self.root or self).last_iteration):
            meter.iterations = int(min(meter.iterations + work // _ITERATION + 1, last))

    def drive(self, kernel: Kernel, target: int | None = None) -> None:
        """Run a started kernel until it ends, its cost is at most `target`, or this is spent."""
        meter, state = self.meter, kernel.state
        target = self.target if target is None else target
        stretch = max(_SLICE, _SLICE_PER_VARIABLE * self.compiled.size)
        while not (kernel.finished or state.best_cost <= target or self.spent):
            iterations = math.ceil(min(self.last_iteration - meter.iterations, ENDLESS))
            work = state.work
            try:
                meter.iterations += kernel.run(
                    iterations, math.ceil(min(self.work_left, stretch)), target, meter.token
                )
            finally:  # Ctrl-C lands here, and must not lose the slice's gains
                meter.work += state.work - work + _CALL
                if state.best_cost < ENDLESS:
                    self.notice(state)
            meter.run.report()
