"""What a run has found."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sptune._arguments import Vector


@dataclass(kw_only=True, eq=False, repr=False)
class Result(Mapping[str, Any]):
    """The answer of a run, or the answer so far. Like SciPy's, it also reads as a mapping.

    Attributes:
        x: The method's estimate of the best parameters, which is not the luckiest point.
        fun: The mean of fresh measurements at `x`. Before those it is a rough recent loss.
            It is NaN where no loss is known, as in a run that is told differences.
        fun_se: The standard error of `fun`; NaN without two final measurements.
        start_fun: The mean of the measurements at the start; NaN if there were none.
        start_fun_se: The standard error of `start_fun`; NaN without two of them.
        noise: The standard deviation of one measurement near `x`; NaN where it is unknown.
        nfev: All measurements, failed ones included.
        nit: The iterations.
        failed: The measurements that gave NaN or an infinity.
        success: Whether the run ended in order, with an estimate that can be used.
        message: How the run ended.
        method: The method that ran.
        seed: The seed that repeats the run.
        settings: The settings in force, calibrated ones included.

    >>> import sptune
    >>> result = sptune.minimize(lambda x: x @ x, [1, 2], budget=100)
    >>> result.success, result["failed"]
    (True, 0)
    """

    x: Vector
    fun: float
    fun_se: float
    start_fun: float
    start_fun_se: float
    noise: float
    nfev: int
    nit: int
    failed: int
    success: bool
    message: str
    method: str
    seed: int
    settings: dict[str, float | bool | str]

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Result):
            return NotImplemented
        return all(_same(value, other.get(name)) for name, value in self.items())

    def __repr__(self) -> str:
        width = max(map(len, self))
        lines = (f"{name:>{width}}: {value}" for name, value in self.items())
        return "\n".join(line.replace("\n", "\n" + " " * (width + 2)) for line in lines)


def _same(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, float | np.ndarray):
        return np.array_equal(ours, theirs, equal_nan=True)
    return bool(ours == theirs)
