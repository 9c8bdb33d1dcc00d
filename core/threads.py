"""Array work on several cores. NumPy lets go of the interpreter's lock while it computes."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

from .arrays import Array

Task = TypeVar("Task")
Result = TypeVar("Result")

# Each takes up to a few hundred megabytes, and files are read by one at a time.
THREADS = min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 4)

_POLL_SECONDS = 0.1
_SINGLE_THREADED = 260_000  # multiplications, up to which OpenBLAS starts no threads


def in_threads(work: Callable[[Task], Result], tasks: Iterable[Task], worthwhile: bool = True) -> Iterator[Result]:
    """The results in order. The tasks are drawn in the calling thread, a few ahead, so they may read files."""
    if THREADS == 1 or not worthwhile:
        yield from map(work, tasks)
        return
    pool = ThreadPoolExecutor(THREADS)
    try:
        for future in ahead((pool.submit(work, task) for task in tasks), 4 * THREADS):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def ahead(started: Iterable[Task], most: int) -> Iterator[Task]:
    """Start only so many before the first is taken, so that results do not pile up."""
    waiting: deque[Task] = deque()
    for task in started:
        waiting.append(task)
        if len(waiting) >= most:
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()


def awaited(future: Future[Result], check: Callable[[], None]) -> Result:
    """Its result, unless the check raises first."""
    while not wait([future], _POLL_SECONDS).done:
        check()
    return future.result()


def product(left: Array, right: Array) -> Array:
    """`left @ right`, a few rows at a time. BLAS's threads gain nothing at this size, and spin on a busy machine."""
    rows = _SINGLE_THREADED // max(right.size, 1)
    if rows < 2 or len(left) <= rows:
        return left @ right
    rows, right = 1 << (rows.bit_length() - 1), np.ascontiguousarray(right)
    whole = len(left) // rows * rows
    result = np.empty((len(left), right.shape[1]), np.result_type(left, right))
    np.matmul(
        left[:whole].reshape(-1, rows, left.shape[1]), right, out=result[:whole].reshape(-1, rows, right.shape[1])
    )
    result[whole:] = left[whole:] @ right
    return result
