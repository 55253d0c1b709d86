"""What a solver knows so far: its best plan and its bound. Every method reads and improves one of these."""

import math
from dataclasses import dataclass, field

import numpy as np

from gusscp.model.arrays import Bools, Floats
from gusscp.model.result import Step
from gusscp.solvers.assignment import Assignment, assign, idle_sites
from gusscp.solvers.clock import Clock
from gusscp.solvers.space import Space
from gusscp.solvers.transport import assign_within_capacity, pack_whole

SMALLEST_GAP = 1e-9  # floating point proves nothing finer
SAME_COST = 2e-11
HISTORY_SPACING = 1.05  # bounds are recorded when the time has grown by this factor


@dataclass(frozen=True, eq=False)
class Multipliers:
    v: Floats  # what serving each point is worth
    price: float
    step: float = 0.1
    age: int = 0  # iterations of the volume algorithm behind `means`
    means: Floats | None = None


def fingerprint(is_open: Bools) -> bytes:
    return np.packbits(is_open).tobytes()


@dataclass(eq=False)
class Search:
    space: Space
    clock: Clock
    gap: float
    ceiling: float = math.inf  # a plan that costs more is no answer
    any_plan: bool = False  # asks only whether there is an answer
    banned: frozenset[bytes] = frozenset()  # sets of sites that are no answer, by `fingerprint`
    best: Assignment | None = None
    bound: float | None = None
    price: float = 0.0  # the going price of carbon, as far as it is known
    multipliers: Multipliers | None = None  # where the last bound on the whole problem ended
    history: list[Step] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.gap = max(self.gap, SMALLEST_GAP)

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def answer(self) -> Assignment | None:
        return self.best if self.cost <= self.ceiling else None

    @property
    def cutoff(self) -> float:
        """Whatever is proven to cost at least this much need not be searched."""
        if not self.answer:
            return min(math.nextafter(self.ceiling, math.inf), self.space.cost_ceiling)
        return 0.0 if self.any_plan else self.cost * (1 - self.gap * (1 - 1e-4))

    @property
    def proven(self) -> bool:
        """The answer is the best within the gap or, if there is none, none exists."""
        return (self.bound or 0.0) >= self.cutoff

    @property
    def finished(self) -> bool:
        return self.proven or self.clock.expired()

    def relaxed(self, is_open: Bools) -> Assignment:
        """The best assignment to these sites if points may be split."""
        if self.space.capacitated:
            return assign_within_capacity(self.space, is_open, self.clock)
        return assign(self.space, is_open)

    def exact(self, relaxed: Assignment) -> Assignment:
        """The same sites with the rule against splitting honoured, if there is one."""
        if not self.space.problem.whole or not relaxed.feasible(self.space):
            return relaxed
        if self.space.capacitated:
            return pack_whole(self.space, relaxed)
        return assign(self.space, relaxed.is_open, whole_within=self.gap / 10)

    def consider(self, is_open: Bools) -> Assignment:
        """Try a set of sites, and keep its plan if it is the best so far. Returns the relaxed assignment."""
        relaxed = self.relaxed(is_open)
        if relaxed.cost <= self.cost * (1 + SAME_COST):
            self.offer(self.exact(relaxed))
        return relaxed

    def allows(self, found: Assignment) -> bool:
        problem, is_open = self.space.problem, found.is_open
        in_range = problem.min_sites <= np.count_nonzero(is_open) <= problem.max_sites
        return bool(
            in_range and found.feasible(self.space) and is_open[problem.required].all() and not self.bans(found)
        )

    def bans(self, found: Assignment) -> bool:
        """Where other sets of sites are sought, a known one with an idle site added is no new one."""
        if not self.banned:
            return False
        padded = found.feasible(self.space) and len(idle_sites(self.space.problem, found)) > 0
        return padded or fingerprint(found.is_open) in self.banned

    def offer(self, found: Assignment) -> None:
        if not self.allows(found):
            return
        cheaper, as_cheap = found.cost < self.cost * (1 - SAME_COST), found.cost <= self.cost * (1 + SAME_COST)
        if not self.best or cheaper or (as_cheap and found.emissions < self.best.emissions):
            self.best = found
            self.record()

    def raise_bound(self, bound: float) -> None:
        bound = min(max(bound, 0.0), self.cost)
        if self.bound is None or bound > self.bound:
            self.bound = bound
            if not self.history or self.clock.elapsed > self.history[-1].seconds * HISTORY_SPACING:
                self.record()

    def record(self) -> None:
        bound = None if self.bound is None or self.bound >= self.space.cost_ceiling else min(self.bound, self.cost)
        self.history.append(Step(self.clock.elapsed, self.best.cost if self.best else None, bound))
