"""`Optimizer`: a run whose measurements are made by the caller."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sptune import _arguments, _setup
from sptune._arguments import Bounds, Projection, Scales, Selection, Vector
from sptune._native import Run
from sptune._result import Result


class Optimizer:
    """Asks for batches of points, and is told their losses.

    The arguments are those of `minimize`. With `compare=True` the run is told only the difference
    within each pair of points: see `tell_differences`. An optimizer can be saved and pickled at
    any moment, and a call that is refused changes nothing.

    >>> import sptune
    >>> optimizer = sptune.Optimizer([0, 0], bounds=(-5, 5), budget=200, seed=0)
    >>> while not optimizer.done:
    ...     points = optimizer.ask()
    ...     optimizer.tell([(x[0] - 1) ** 2 + (x[1] - 2) ** 2 for x in points])
    >>> optimizer.result().x.round(1)
    array([1., 2.])
    """

    def __init__(
        self,
        x0: ArrayLike,
        bounds: Bounds = None,
        budget: int | None = None,
        method: str = _setup.AUTO,
        seed: int | None = None,
        *,
        maximize: bool = False,
        integers: Selection = None,
        projection: Projection | None = None,
        batch: int | None = None,
        checkpoint: _setup.Path | None = None,
        compare: bool = False,
        scales: Scales = None,
        log: Selection = None,
        maxiter: int | None = None,
        tol: float | None = None,
        time_limit: float | None = None,
        final_measurements: int | None = None,
        **settings: Any,
    ) -> None:
        self._run = _setup.begin(Optimizer, locals())
        self._projection, self._is_stored = projection, checkpoint is not None

    @property
    def done(self) -> bool:
        """Whether the run is over."""
        return self._run.done

    def ask(self) -> Vector:
        """The pending batch, one point per row; it has no rows once the run is over.

        Asking again gives the same points, also after some of them have been told.
        """
        return self._run.ask()

    @property
    def seeds(self) -> NDArray[np.int64]:
        """A seed below 2**31 for each pending point. Points that will be compared share one."""
        return self._run.seeds()

    @property
    def pending(self) -> list[int]:
        """The rows of the batch, or its pairs, that have not been told yet."""
        return self._run.pending()

    @property
    def batch_id(self) -> int:
        """The number of the pending batch, or 0 once the run is over."""
        return self._run.batch_id

    def tell(
        self,
        losses: ArrayLike | Iterable[float],
        rows: int | Iterable[int] | None = None,
        *,
        batch_id: int | None = None,
    ) -> None:
        """Takes the losses of the batch, or of some of its rows.

        Args:
            losses: In the order of the points. NaN or an infinity marks a failed measurement.
            rows: The rows that `losses` belong to. The run moves on when the last has come.
            batch_id: Refuse the losses unless this batch is still the pending one.

        >>> import sptune
        >>> optimizer = sptune.Optimizer([1, 2], seed=0)
        >>> points, batch = optimizer.ask(), optimizer.batch_id
        >>> for row in reversed(optimizer.pending):
        ...     optimizer.tell(sum(points[row] ** 2), row, batch_id=batch)
        >>> optimizer.result().nfev == len(points)
        True
        """
        has_points = rows is not None and isinstance(losses, np.ndarray) and losses.ndim == 2
        if has_points and np.array_equal(np.asarray(losses), self.ask()):
            raise ValueError("tell takes the losses alone, without the points")
        self._tell(_arguments.flat("losses", losses), rows, batch_id, differences=False)

    def tell_differences(
        self,
        differences: ArrayLike | Iterable[float],
        pairs: int | Iterable[int] | None = None,
        *,
        batch_id: int | None = None,
    ) -> None:
        """Like `tell`, for a run with `compare=True`. Each difference counts as one measurement.

        Pair i is rows 2i and 2i + 1, and its difference is the first one's loss less the second's.
        For games, set `maximize=True` and tell the first one's wins less its losses.

        >>> import sptune
        >>> optimizer = sptune.Optimizer([0], budget=200, compare=True, seed=0)
        >>> while not optimizer.done:
        ...     losses = (optimizer.ask()[:, 0] - 2) ** 2
        ...     optimizer.tell_differences(losses[0::2] - losses[1::2])
        >>> optimizer.result().x.round()
        array([2.])
        """
        self._tell(_arguments.flat("differences", differences), pairs, batch_id, differences=True)

    def _tell(self, values: Vector, places: Any, batch_id: int | None, differences: bool) -> None:
        pending = self.batch_id
        if batch_id is not None and batch_id != pending:
            raise ValueError(f"batch {batch_id} is not the pending batch")
        if places is None:
            self._change(lambda run: run.tell(values, differences))
            return
        listed = list(places) if np.iterable(places) else [places]
        if len(listed) != len(values):
            raise ValueError(f"there are {len(values)} results for {len(listed)} rows")
        results = [(_arguments.whole("a row", row), value) for row, value in zip(listed, values)]
        self._change(lambda run: run.tell_some(pending, results, differences))

    def result(self) -> Result:
        """The answer, or the answer so far. Looking does not change the run."""
        return Result(**self._run.result())

    def stop(self) -> None:
        """Ends the search and withdraws the batch. One more may follow, to measure the answer."""
        self._change(Run.stop)

    def extend(self, budget: int) -> None:
        """Raises the budget to this total. A run that had ended goes on."""
        total = _arguments.whole("budget", budget)
        self._change(lambda run: run.extend(total))

    def _change(self, act: Callable[[Run], None]) -> None:
        """A projection that raises ends the native run, so one without a checkpoint is copied."""
        needs_copy = self._projection is not None and not self._is_stored
        before = self.__getstate__() if needs_copy else None
        try:
            act(self._run)
        finally:
            if before is not None and self._run.closed:
                self.__setstate__(before)

    def save(self, path: _setup.Path) -> None:
        """Writes the run, with its pending batch, to a file that is replaced whole or not at all.

        >>> import sptune, tempfile
        >>> optimizer = sptune.Optimizer([1, 2])
        >>> points = optimizer.ask()
        >>> with tempfile.TemporaryDirectory() as directory:
        ...     optimizer.save(f"{directory}/run.sptune")
        ...     later = sptune.Optimizer.load(f"{directory}/run.sptune")
        >>> later.tell((points**2).sum(axis=1))
        """
        self._run.save(os.fsdecode(path))

    @classmethod
    def load(cls, path: _setup.Path, *, projection: Projection | None = None) -> Optimizer:
        """Reads a saved run or a checkpoint, even one that is in use, and never writes to it.

        A file cannot hold the run's `projection`, so that must be given again.
        """
        optimizer = cls.__new__(cls)
        optimizer._adopt(Run.load(os.fsdecode(path), _arguments.projecting(projection)), projection)
        return optimizer

    def close(self) -> None:
        """Releases the checkpoint, as leaving a `with` block does. The run stays in memory."""
        if self._is_stored and not self._run.closed:
            holder = self._run
            self.__setstate__(self.__getstate__())
            holder.close()

    def __enter__(self) -> Optimizer:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        return {"run": self._run.to_bytes(), "projection": self._projection}

    def __setstate__(self, state: dict[str, Any]) -> None:
        projection = state["projection"]
        self._adopt(Run.from_bytes(state["run"], _arguments.projecting(projection)), projection)

    def _adopt(self, run: Run, projection: Projection | None) -> None:
        self._run, self._projection, self._is_stored = _setup.announced(run), projection, False

    def __repr__(self) -> str:
        if self._run.closed:
            return "<sptune.Optimizer, ended by an exception>"
        result = self.result()
        state = f"{result.nfev} measurements{', done' if self.done else ''}"
        return f"<sptune.Optimizer: {result.method}, {len(result.x)} parameters, {state}>"
