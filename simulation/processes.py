"""Replications on this machine's cores, in workers that leave Ctrl-C to us."""

import os
import threading
import warnings
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from multiprocessing import resource_tracker
from typing import TypeVar

import joblib

from ..model import interrupts
from .tally import Job

_Result = TypeVar("_Result")


def map_jobs(
    work: Callable[[Job], _Result], jobs: Sequence[Job], workers: int
) -> Generator[_Result]:
    """``work(job)`` for each job, in order. Closing the generator stops the workers."""
    with warnings.catch_warnings(), ExitStack() as stack:
        # After Ctrl-C, joblib reports the jobs that it dropped.
        warnings.filterwarnings("ignore", r"\d+ tasks", UserWarning)
        stack.push(_let_the_feeder_end)
        # The resource trackers, joblib's and Python's, go first: starting one unblocks Ctrl-C.
        with interrupts.postponed():
            pool = joblib.Parallel(workers, return_as="generator", max_nbytes=None)
            stack.enter_context(pool)
            if os.name == "posix":
                resource_tracker.ensure_running()
        with interrupts.postponed():
            coming = stack.enter_context(closing(pool(joblib.delayed(work)(job) for job in jobs)))
        yield from coming


def _let_the_feeder_end(error: object, *_: object) -> None:
    """Wait for the thread that fed stopped workers, as joblib does not.

    It frees semaphores as it ends. If the program's exit cuts that short, joblib warns of a leak.
    """
    if error:
        for thread in threading.enumerate():
            if thread.name == "QueueFeederThread":
                thread.join(2)
