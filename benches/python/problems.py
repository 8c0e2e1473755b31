"""The problems of the comparison: small simulations whose true loss can be known."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.random import Generator, default_rng
from numpy.typing import ArrayLike, NDArray
from scipy import optimize

Vector = NDArray[np.float64]
#: Maps a point, a source of randomness and a count to that many measurements.
Simulation = Callable[[Vector, Generator, int], Vector]

#: Without a formula, the true loss is the mean of this many measurements, the same ones at every
#: point. It is 20 times the largest budget of such a problem.
TRUTH_SAMPLE = 20_000
TRUTH_SEED = 2**40
#: The most digits that a formula, and a sample, can vouch for.
EXACT_DIGITS, SAMPLED_DIGITS = 6.0, 3.0
LEAST_DIGITS = -1.0


@dataclass(frozen=True)
class Problem:
    """A noisy loss, with what an optimiser is told of it and what the judge knows."""

    name: str
    about: str
    simulate: Simulation
    start: Sequence[float]
    budget: int
    lower: float | Sequence[float] = -np.inf
    upper: float | Sequence[float] = np.inf
    integers: bool = False
    #: Whether the optimiser may choose the seeds, and so use common random numbers.
    paired: bool = False
    formula: Callable[[Vector], float] | None = None
    #: The optimum. Where it is left out, a local search on the formula finds it.
    best: ArrayLike | None = None

    @cached_property
    def box(self) -> Vector:
        """A row of lower and upper bound for each parameter."""
        return np.array(np.broadcast_arrays(self.lower, self.upper, self.start)[:2], dtype=float).T

    def admit(self, x: Vector) -> Vector:
        """The nearest point that can be simulated, for optimisers that know no constraints."""
        inside = np.clip(x, self.box[:, 0], self.box[:, 1])
        return np.round(inside) if self.integers else inside

    def true_loss(self, x: Vector) -> float:
        """The mean of the measurements at `x`."""
        if self.formula is not None:
            return self.formula(x)
        return float(self.simulate(x, default_rng(TRUTH_SEED), TRUTH_SAMPLE).mean())

    @cached_property
    def least_loss(self) -> float:
        """The true loss at the optimum."""
        if self.best is not None:
            return self.true_loss(np.array(self.best, dtype=float))
        search = partial(optimize.minimize, self.true_loss, bounds=self.box, tol=1e-13)
        return float(search(search(self.start, method="SLSQP").x, method="L-BFGS-B").fun)

    @cached_property
    def first_gap(self) -> float:
        """How far the true loss at the start lies above the optimum."""
        return self.true_loss(np.array(self.start, dtype=float)) - self.least_loss

    def digits(self, answer: Vector) -> float:
        """log₁₀ of the gap to the optimum at the start over the gap at `answer`."""
        if not np.all(np.isfinite(answer)):
            return LEAST_DIGITS
        finest = 10 ** -(SAMPLED_DIGITS if self.formula is None else EXACT_DIGITS)
        share = (self.true_loss(self.admit(answer)) - self.least_loss) / self.first_gap
        if share < -finest:
            raise RuntimeError(f"{answer} is better than the optimum of {self.name}")
        return float(-np.log10(np.clip(share, finest, 10**-LEAST_DIGITS)))
