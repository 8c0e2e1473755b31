"""From the arguments that `minimize` and `Optimizer` share to a native run."""

from __future__ import annotations

import difflib
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from sptune import _arguments
from sptune._native import SETTINGS, Run

Path: TypeAlias = str | os.PathLike[str]

#: Frames from a warning here up to the user's call.
CALLER = 4
#: Below this likeness of two names, a suggestion would only mislead.
NEAR = 0.7
#: What to give in place of arguments that other optimisers take.
INSTEAD = {
    **dict.fromkeys(("n_jobs", "jobs", "workers"), "give `executor` and `batch`"),
    "options": "give each option as a keyword of its own",
}


class _Unstated(str):
    """Tells the default method from the same name typed by the caller."""


#: Settings that `auto` has no use for choose another method, unless `auto` was asked for.
AUTO: str = _Unstated("auto")


def begin(entry: Callable[..., object], given: Mapping[str, Any]) -> Run:
    """`given` holds the arguments of `entry` by name, with its further keywords as `settings`."""
    _refuse_misspelt(given["settings"], entry)
    start = _arguments.flat("x0", given["x0"])
    size, method = len(start), given["method"]
    if not isinstance(method, str):
        raise TypeError(f"method must be a name such as 'auto' or 'spsa', but is {method!r}")
    lower, upper = _arguments.sides(given["bounds"], size)
    counts = ("budget", "seed", "batch", "maxiter", "final_measurements")
    setup = {
        "start": start,
        "lower": lower,
        "upper": upper,
        "scales": _scales(given["scales"], size),
        "method": None if method is AUTO else method,
        "settings": [
            (k, str(value)) for k, value in given["settings"].items() if value is not None
        ],
        "projection": _arguments.projecting(given["projection"]),
        "checkpoint": _optional(lambda _, path: os.fsdecode(path), "checkpoint", given),
        **{name: bool(given.get(name)) for name in ("maximize", "compare")},
        **{name: _arguments.positions(name, given[name], size) for name in ("integers", "log")},
        **{name: _optional(_arguments.whole, name, given) for name in counts},
        **{name: _optional(_arguments.amount, name, given) for name in ("tol", "time_limit")},
    }
    return announced(Run(setup))


def announced(run: Run) -> Run:
    """Passes on what the user should hear about how a stored run was opened."""
    if run.warning is not None:
        try:
            warnings.warn(run.warning, RuntimeWarning, CALLER)
        except RuntimeWarning:
            run.close()
            raise
    return run


def _optional(read: Callable[[str, Any], object], name: str, given: Mapping[str, Any]) -> object:
    return None if given[name] is None else read(name, given[name])


def _scales(scales: object, size: int) -> _arguments.Vector:
    if scales is None:
        return np.empty(0)
    return np.resize(_arguments.one_or_each("scales", scales, size, np.nan), size)


def _refuse_misspelt(keys: Iterable[str], entry: Callable[..., object]) -> None:
    """The native module suggests the nearest setting, but does not know Python's arguments."""
    for key in sorted(set(keys).difference(SETTINGS)):
        if key in INSTEAD:
            raise ValueError(f"unknown argument `{key}`; {INSTEAD[key]}")
        arguments = _arguments.names(entry)
        nearest = difflib.get_close_matches(key, [*SETTINGS, *arguments], 1, NEAR)
        if nearest and nearest[0] in arguments:
            raise ValueError(f"unknown argument `{key}`; did you mean `{nearest[0]}`?")
