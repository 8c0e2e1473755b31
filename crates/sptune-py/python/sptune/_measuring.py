"""The loops that measure a run to its end: in this thread, or on an executor."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from sptune import _arguments
from sptune._native import Run

#: One call of the loss, ready to be made here or sent to a worker.
Call = Callable[[], object]


@dataclass(frozen=True)
class Loss:
    """The user's function, and how it is to be called."""

    fun: Callable[..., object]
    args: tuple[Any, ...]
    paired: bool
    vectorized: bool
    most_rows: int | None

    def calls(self, run: Run) -> Iterator[tuple[list[int], Call]]:
        """The calls that the pending batch still needs, each with the rows that it measures."""
        points, seeds, pending = run.ask(), run.seeds(), run.pending()
        size = (self.most_rows or len(pending)) if self.vectorized else 1
        for first in range(0, len(pending), size):
            rows = pending[first : first + size]
            if self.vectorized:
                x, seed = points[rows], seeds[rows]
            else:
                x, seed = points[rows[0]].copy(), int(seeds[rows[0]])  # type: ignore[assignment]
            yield rows, partial(self.fun, x, *self.args, **({"seed": seed} if self.paired else {}))


def _tell(run: Run, batch: int, rows: list[int], returned: object) -> None:
    losses = _arguments.losses(returned, len(rows)).tolist()
    run.tell_some(batch, list(zip(rows, losses)), differences=False)


def measure_here(run: Run, loss: Loss, watch: Callable[[], None] | None) -> None:
    """Calls `watch` after each result."""
    if not loss.vectorized:
        run.measure(loss.fun, loss.args, loss.paired, _arguments.loss, watch)
    while not run.done:
        batch = run.batch_id
        for rows, call in loss.calls(run):
            _tell(run, batch, rows, call())
            if watch:
                watch()


class Workers:
    """Measures on an executor, and tells each result as soon as it arrives."""

    def __init__(self, executor: futures.Executor, run: Run, *, is_stored: bool) -> None:
        self._executor, self._run, self._is_stored = executor, run, is_stored
        self._batch = run.batch_id
        self._open: dict[futures.Future[object], list[int]] = {}

    def measure(self, loss: Loss, watch: Callable[[], None] | None) -> None:
        try:
            while not self._run.done:
                self._batch = self._run.batch_id
                for rows, call in loss.calls(self._run):
                    self._open[self._executor.submit(call)] = rows
                for future in futures.as_completed(self._open):
                    _tell(self._run, self._batch, self._open[future], future.result())
                    del self._open[future]
                    if watch:
                        watch()
        except BaseException as error:
            self._wind_up(interrupted=isinstance(error, KeyboardInterrupt))
            raise

    def _wind_up(self, *, interrupted: bool) -> None:
        """Cancels what has not begun, and stores the results of what has."""
        # Other executors, Dask's among them, also cancel a measurement that is under way.
        pools = futures.ThreadPoolExecutor | futures.ProcessPoolExecutor
        if interrupted or not self._is_stored or isinstance(self._executor, pools):
            self._open = {
                future: rows for future, rows in self._open.items() if not future.cancel()
            }
        if not self._is_stored:
            return
        if interrupted and (running := sum(not future.done() for future in self._open)):
            print(f"Waiting for {running} running calls; Ctrl-C again drops them.", file=sys.stderr)
        for future in futures.as_completed(self._open):
            # Whatever goes wrong here, the first exception is the one to report.
            with suppress(Exception):
                if future.exception() is None:
                    _tell(self._run, self._batch, self._open[future], future.result())
