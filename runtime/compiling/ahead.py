"""The first run's wait: saying what it is, and sharing it with other cores."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache

from .. import interrupts
from ..children import Child, ChildDied, call_of, cores
from . import store

_log = logging.getLogger("cellchain.compiling")
_on_miss: ContextVar[Callable[[], None] | None] = ContextVar("on_miss", default=None)


@contextmanager
def compiling_ahead(rehearsals: Sequence[Callable[[], None]]) -> Iterator[None]:
    """If the block has to compile, have other cores fill the cache with what it needs later.

    A rehearsal is a tiny job that calls compiled code with the same types as real work does. List
    first what the block needs last. Nothing depends on them, and with a full cache none is run.
    """
    with ExitStack() as stack:

        def start() -> None:
            count = min(cores() - 1, len(rehearsals))
            with interrupts.postponed(), suppress(ChildDied):
                for first in range(count):
                    child = Child()
                    stack.callback(child.close)
                    for rehearsal in rehearsals[first::count]:
                        child.send(call_of(rehearsal))

        stack.callback(_on_miss.reset, _on_miss.set(start))
        yield


def missed() -> None:
    """Note that some code is not in the cache, and will be compiled now."""
    kept = store.writable_folder() is not None
    _explain(kept)
    if kept and (start := _on_miss.get()):
        _on_miss.set(None)
        start()


@cache
def _explain(kept: bool) -> None:
    then = "Later runs reuse the code" if kept else "To keep the code, set NUMBA_CACHE_DIR"
    _log.info("Compiling for this machine, which can take half a minute. %s.", then)
