"""A worker process: reads tasks from standard input and streams what they yield."""

import os
import pickle
import queue
import sys
import threading
import traceback
from collections.abc import Iterator
from typing import Any, BinaryIO

from tdcheck.errors import InputError, clip, debugging
from tdcheck.tasks.payload import WorkerDiffers, held_in, unpacked
from tdcheck.tasks.process import INTERNAL_ERROR, READY, Started
from tdcheck.usercode.reads import HeldFieldRead, holding


def _listen(source: BinaryIO, tasks: "queue.Queue[Any]") -> None:
    try:
        while True:
            tasks.put(pickle.load(source))
    finally:
        os._exit(0)  # the command has ended, perhaps by kill -9, and nothing may outlive it


def _messages(folders: list[str], payload: bytes) -> Iterator[tuple[str, Any]]:
    sys.path += [folder for folder in folders if folder not in sys.path]
    try:
        with unpacked(payload) as (function, arguments), holding(held_in(arguments)) as check:
            yield "item", Started()
            for item in function(*arguments):
                check()
                yield "item", item
    except HeldFieldRead as read:
        yield "read", read.names
    except WorkerDiffers as difference:
        yield "failed", str(difference)
    except InputError as error:
        yield "rejected", str(error)
    except MemoryError:
        yield "failed", "a worker ran out of memory"
    except BaseException as error:
        if debugging():
            traceback.print_exc()
        yield "failed", f"{INTERNAL_ERROR} ({type(error).__name__}: {clip(str(error), 200)})"
    else:
        yield "done", None


def serve() -> None:
    # Users' code may print or read; keep both away from the channel.
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2 if debugging() else os.open(os.devnull, os.O_WRONLY), 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    tasks: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=_listen, args=(source, tasks), daemon=True).start()
    while True:
        task = tasks.get()
        sink.write(READY)
        for message in _messages(*task):
            try:
                sink.write(pickle.dumps(message))
                sink.flush()
            except BrokenPipeError:
                os._exit(0)
