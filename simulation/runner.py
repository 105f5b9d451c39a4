"""Where replications run: here, on this machine's cores, or on a cluster.

A replication's result depends on its job alone, and results come back in the jobs' order.
"""

import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Self, TypeVar

import joblib

from .cluster import Cluster
from .settings import Settings
from .tally import Job

_Result = TypeVar("_Result")

# About the operations that an engine does in the time that it takes to start the workers.
_WORTH_WORKERS = {"compiled": 30_000_000, "simpy": 300_000}


class Runner:
    """Runs jobs as ``settings`` ask. Use it in a ``with`` block."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._cluster = None if settings.scheduler is None else Cluster(settings.scheduler)
        self._operations = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._cluster:
            self._cluster.close()

    def map(self, work: Callable[[Job], _Result], jobs: Sequence[Job], stage: str) -> list[_Result]:
        """``work(job)`` for each job, with progress reported under the name ``stage``."""
        self._operations += sum(job.operations for job in jobs)
        results: list[_Result] = []
        self._settings.progress(stage, 0)
        with closing(self._results(work, jobs)) as coming:
            for result in coming:
                results.append(result)
                self._settings.progress(stage, len(results) / len(jobs))
        return results

    def _results(self, work: Callable[[Job], _Result], jobs: Sequence[Job]) -> Generator[_Result]:
        workers = self._settings.workers
        if workers is None:
            worth_it = self._operations > _WORTH_WORKERS[self._settings.engine]
            workers = joblib.cpu_count() if worth_it else 1
        if self._cluster:
            yield from self._cluster.map(work, jobs)
        elif workers == 1:
            yield from map(work, jobs)
        else:
            pool = joblib.Parallel(workers, return_as="generator", max_nbytes=None)
            with warnings.catch_warnings():
                # After Ctrl-C, joblib reports the jobs that it dropped.
                warnings.filterwarnings("ignore", r"\d+ tasks", UserWarning)
                with _deaf_to_interrupts():
                    coming = pool(joblib.delayed(work)(job) for job in jobs)
                yield from coming


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Workers started in this block ignore Ctrl-C, and leave it to us to stop them quietly."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
