"""A local worker process: jobs arrive on standard input, and outcomes leave on standard output."""

import gc
import os
import pickle
import signal
from queue import SimpleQueue
from threading import Lock, Thread
from typing import BinaryIO

from .job import execute


def _listen(requests: BinaryIO, inbox: SimpleQueue[tuple[str, bytes]]) -> None:
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        # The command has ended or was killed, so stop even in the middle of a job.
        os._exit(0)


def serve() -> None:
    """Carry out jobs until the command closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(100_000)  # As in a command: imports make many objects that stay in use.
    # Move the pipes aside, where nothing that a library reads or prints can disturb them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: SimpleQueue[tuple[str, bytes]] = SimpleQueue()
    Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    writing = Lock()

    def reply(share_or_outcome: float | bytes) -> None:
        with writing:
            pickle.dump(share_or_outcome, replies)
            replies.flush()

    while True:
        reply(execute(*inbox.get(), reply))


if __name__ == "__main__":
    serve()
