"""Minimise a loss that can only be measured, with noise.

`minimize` measures a function for you. `Optimizer` asks for points and is told their losses.

>>> import sptune
>>> result = sptune.minimize(lambda x: (x[0] - 3) ** 2, [0], budget=100, seed=0)
>>> result.x.round(1)
array([3.])
"""

from sptune._minimize import minimize
from sptune._native import __version__
from sptune._optimizer import Optimizer
from sptune._result import Result

__all__ = ["Optimizer", "Result", "__version__", "minimize"]

# Pickles name these by their public place, so that the private modules are free to move.
minimize.__module__ = Optimizer.__module__ = Result.__module__ = __name__
