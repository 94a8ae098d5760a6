"""The parent's end of one worker process."""

import json
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol, TypeAlias

# A task sends ("item", value) any number of times. It ends with ("done", None), ("rejected", why),
# ("read", held fields), ("failed", why) or ("lost", why). Only a lost task is tried again.
Message: TypeAlias = tuple[str, Any]
Deliver: TypeAlias = Callable[[Message], None]

# Whatever a worker prints before this line, as it starts, is no message.
READY = b"tdcheck is ready\n"
# The reason for a failed task begins so if the fault is tdcheck's own.
INTERNAL_ERROR = "internal error"
_BOOT = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from tdcheck.tasks.worker import serve; serve()"
)


class Started:
    """The first item of every task. Its time counts from here, and not while it is queued."""


def _import_path() -> list[str]:
    return [entry for entry in sys.path if isinstance(entry, str)]  # Python ignores the others.


class WorkerSlot(Protocol):
    """A place that runs one task at a time."""

    def start(self, payload: bytes, deliver: Deliver) -> None: ...

    def stop(self) -> None:
        """End the running task at once. The slot can be started again."""


class LocalSlot:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def start(self, payload: bytes, deliver: Deliver) -> None:
        if self._process is None or self._process.poll() is not None:
            self.stop()
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT, json.dumps(_import_path())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,  # Ctrl-C is for the parent to handle
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        relay = threading.Thread(target=_relay, args=(self._process, payload, deliver), daemon=True)
        relay.start()

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            process.wait()
            for pipe in (process.stdin, process.stdout):
                with suppress(OSError, AttributeError):
                    pipe.close()  # type: ignore[union-attr]


def _relay(process: "subprocess.Popen[bytes]", payload: bytes, deliver: Deliver) -> None:
    assert process.stdin is not None and process.stdout is not None
    try:
        process.stdin.write(pickle.dumps((_import_path(), payload)))
        process.stdin.flush()
        next(line for line in process.stdout if line.endswith(READY))
        kind = "item"
        while kind == "item":
            kind, value = pickle.load(process.stdout)
            deliver((kind, value))
    except Exception:
        process.kill()
        process.wait()
        deliver(("lost", "a worker was killed or ran out of memory"))
