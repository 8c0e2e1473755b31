"""What SciPy and Qiskit expect of an optimiser."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable
from typing import Any

from sptune._native import Run
from sptune._result import Result

DERIVATIVES = ("jac", "hess", "hessp")
#: Frames from a warning here up to the caller of `minimize`.
CALLER = 3


def take_options(options: dict[str, Any], budget: int | None) -> tuple[int | None, bool]:
    """Removes SciPy's own arguments, and returns the budget and whether to show progress."""
    for name in DERIVATIVES:
        if options.pop(name, None) not in (None, False):
            warnings.warn(f"sptune does not use derivatives ({name})", RuntimeWarning, CALLER)
    constraints = options.pop("constraints", None)
    if constraints is not None and not (isinstance(constraints, list | tuple) and not constraints):
        raise ValueError("sptune cannot honour constraints; give bounds, or a projection")
    most_calls = options.pop("maxfev", None)
    if None not in (most_calls, budget) and most_calls != budget:
        raise ValueError(
            f"maxfev is another name for budget, but they are {most_calls} and {budget}"
        )
    return most_calls if budget is None else budget, bool(options.pop("disp", False))


class Callback:
    """Calls the user's callback after each iteration, in the form that its signature asks for."""

    def __init__(self, callback: Callable[..., object], run: Run) -> None:
        self._callback, self._run, self._nit = callback, run, run.nit
        self._stopped = False
        try:
            self._wants_result = set(inspect.signature(callback).parameters) == {
                "intermediate_result"
            }
        except ValueError:  # Some built-in functions have no signature.
            self._wants_result = False

    def update(self) -> None:
        if self._stopped or self._run.nit == self._nit:
            return
        self._nit = self._run.nit
        result = Result(**self._run.result())
        try:
            if self._wants_result:
                self._callback(intermediate_result=result)
            else:
                self._callback(result.x)
        except StopIteration:
            self._run.stop()
            self._stopped = True
