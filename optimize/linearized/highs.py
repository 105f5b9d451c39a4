"""HiGHS, through SciPy, in a child process that can be ended at any moment."""

import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

Message = dict[str, Any]


class SolverDied(Exception):
    """The child process ended without an answer."""


@contextmanager
def highs(waiting: Callable[[], None]) -> Iterator[Callable[[Message], Message]]:
    """A function from the arguments of ``milp`` to its result.

    ``waiting`` is called every so often meanwhile, and may raise to end the solver.
    """
    # -P keeps this folder's modules from hiding those of the standard library.
    command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
    pipe = subprocess.PIPE
    child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    requests, replies = child.stdin, child.stdout
    assert requests is not None
    assert replies is not None
    thread = ThreadPoolExecutor(1)

    def exchange(request: Message | None) -> Any:
        try:
            if request is not None:
                pickle.dump(request, requests)
                requests.flush()
            return pickle.load(replies)
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            raise SolverDied from error

    def ask(request: Message | None) -> Any:
        reply = thread.submit(exchange, request)
        while not wait([reply], 0.05).done:
            waiting()
        return reply.result()

    try:
        ask(None)
        yield ask
    finally:
        child.kill()
        child.wait()
        thread.shutdown()
        replies.close()
        with suppress(OSError):
            requests.close()
