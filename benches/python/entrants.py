"""The optimisers of the comparison. None gets a setting that depends on the problem's loss."""

from __future__ import annotations

from collections.abc import Callable

import cma
import numpy as np
from numpy.random import default_rng
from problems import Problem, Vector
from qiskit_algorithms.optimizers import SPSA
from qiskit_algorithms.utils import algorithm_globals

import sptune

#: Qiskit's SPSA spends 50 measurements on calibration and one on its final loss.
QISKIT_OVERHEAD = 51


class Meter:
    """Measures a problem for one run, and holds the run to its budget."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.seed, self.count = problem, seed, 0
        self._noise = default_rng([seed, 0])

    def __call__(self, x: Vector, seed: int = 0) -> float:
        """In a paired problem, measurements with the same `seed` share their random numbers."""
        self.count += 1
        if self.count > self.problem.budget:
            raise RuntimeError(f"the budget of {self.problem.name} is overspent")
        noise = default_rng([self.seed, 1, seed]) if self.problem.paired else self._noise
        return float(self.problem.simulate(self.problem.admit(x), noise, 1)[0])


def step_sizes(problem: Problem) -> Vector:
    """What a careful user would scale by: a tenth of each range, or a fifth of the start."""
    widths = problem.box[:, 1] - problem.box[:, 0]
    return np.where(np.isfinite(widths), widths / 10, np.maximum(np.abs(problem.start), 1) / 5)


def auto(meter: Meter) -> Vector:
    problem = meter.problem
    return sptune.minimize(
        meter,
        problem.start,
        bounds=problem.box,
        budget=problem.budget,
        seed=meter.seed,
        integers=[problem.integers] * len(problem.start),
        paired=problem.paired,
    ).x


def qiskit_spsa(meter: Meter) -> Vector:
    """It ignores bounds, so the meter clips its points. Each pair shares a seed."""
    problem, unit = meter.problem, step_sizes(meter.problem)
    algorithm_globals.random_seed = meter.seed
    spsa = SPSA(maxiter=(problem.budget - QISKIT_OVERHEAD) // 2)
    found = spsa.minimize(lambda z: meter(z * unit, meter.count // 2), problem.start / unit)
    return np.asarray(found.x * unit)


def cma_es(meter: Meter) -> Vector:
    """Each generation shares a seed, and the answer is the last mean."""
    problem = meter.problem
    options = {
        "bounds": problem.box.T.tolist(),
        "CMA_stds": step_sizes(problem),
        "integer_variables": list(range(len(problem.start))) if problem.integers else [],
        "seed": meter.seed + 1,  # Zero would mean the clock.
        "verbose": -9,
    }
    strategy = cma.CMAEvolutionStrategy(np.array(problem.start, dtype=float), 1.0, options)
    for generation in range(problem.budget // strategy.popsize):
        points = strategy.ask()
        strategy.tell(points, [meter(x, generation) for x in points])
    return np.asarray(strategy.result.xfavorite)


ENTRANTS: dict[str, Callable[[Meter], Vector]] = {
    "auto": auto,
    "Qiskit SPSA": qiskit_spsa,
    "CMA-ES": cma_es,
}
