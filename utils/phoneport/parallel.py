"""Thread pools and progress bars. The kernels release the GIL, so threads use every core."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import islice
from typing import TypeVar

from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from phoneport.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

_BATCH_SECONDS, _LARGEST_BATCH = 0.03, 32
_WORKER = "thread_map"
# Told by `progress` of (label, items done, total) in its own thread. It may raise to stop the work.
WATCHER: ContextVar[Callable[[str, int, int | None], None]] = ContextVar("watcher")


def thread_count() -> int:
    """PHONEPORT_THREADS or OMP_NUM_THREADS (which Snakemake sets per job), else every core."""
    for name in ("PHONEPORT_THREADS", "OMP_NUM_THREADS"):
        if value := os.environ.get(name, "").split(",")[0].strip():
            if not value.isdecimal() or int(value) < 1:
                raise InputError(f"{name} is {value!r}, not a positive whole number")
            return int(value)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _controller() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  # loads SciPy's own BLAS, which numba's np.dot calls

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS rounds by how many threads it has, and results must not depend on the cores."""
    with _controller().limit(limits=1, user_api="blas"):
        yield


def thread_map(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Lazy `map` over a thread pool, in order, with few results in flight.

    Quick items travel in batches, since waking a thread can cost as much as one of them. Inside
    another `thread_map`, whose threads already fill the cores, this is a plain `map`.
    """
    if threading.current_thread().name.startswith(_WORKER):
        yield from map(function, items)
        return
    threads, remaining = thread_count(), iter(items)

    def run(batch: list[Item]) -> tuple[list[Result], float]:
        started = time.perf_counter()
        return list(map(function, batch)), time.perf_counter() - started

    with one_blas_thread():
        if threads == 1:
            yield from map(function, remaining)
            return
        with ThreadPoolExecutor(threads, _WORKER) as pool:
            pending: deque[Future[tuple[list[Result], float]]] = deque()
            size = 1
            while (batch := list(islice(remaining, size))) or pending:
                if batch:
                    pending.append(pool.submit(run, batch))
                if not batch or len(pending) > 2 * threads:
                    results, seconds = pending.popleft().result()
                    fitting = int(len(results) * _BATCH_SECONDS / max(seconds, 1e-9))
                    size = max(1, min(fitting, 2 * size, _LARGEST_BATCH))
                    yield from results


def grouped(
    items: Iterable[Item], size_of: Callable[[Item], float], size: float
) -> Iterator[list[Item]]:
    """Consecutive items, in groups of about `size`."""
    group: list[Item] = []
    total = 0.0
    for item in items:
        before, total = total, total + size_of(item)
        if group and total // size > before // size:
            yield group
            group = []
        group.append(item)
    if group:
        yield group


def _watched(items: Iterable[Item], label: str, total: int | None) -> Iterator[Item]:
    for done, item in enumerate(items):
        WATCHER.get()(label, done, total)
        yield item


def progress(items: Iterable[Item], label: str, total: int | None = None) -> Iterable[Item]:
    """Show a bar on a terminal once the work has lasted a second."""
    if WATCHER.get(None):
        items = _watched(items, label, total)
    bar: Iterable[Item] = tqdm(items, desc=label, total=total, delay=1, disable=None, leave=False)
    return bar
