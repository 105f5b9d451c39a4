"""The script that runs HiGHS: pickled arguments of ``milp`` in, pickled results out.

HiGHS cannot be interrupted and sometimes prints, so it gets a process of its own.
"""

import os
import pickle
import queue
import sys
import threading
from typing import Any


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    requests: queue.Queue[dict[str, Any]] = queue.Queue()
    from scipy.optimize import milp

    def listen() -> None:
        """End with the input, so that a parent that dies leaves no solver running."""
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    reply = None  # the first one says that the solver is loaded
    while True:
        pickle.dump(reply, replies)
        replies.flush()
        reply = dict(milp(**requests.get()))


if __name__ == "__main__":
    main()
