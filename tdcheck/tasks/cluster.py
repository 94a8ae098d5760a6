"""Slots on a Dask cluster.

Each task still runs in a process of its own on the Dask worker's machine, so that it can be
stopped at any moment.
"""

import logging
import pickle
import queue
import threading
import time
import uuid
from contextlib import suppress
from typing import Any

from tdcheck.errors import InputError
from tdcheck.tasks.process import Deliver, LocalSlot, Message

_CONNECT_SECONDS = 5
# A cluster with no workers for this long has lost its tasks.
_DESERTED_SECONDS = 15
_idle = threading.local()


def _relay(payload: bytes, topic: str) -> list[bytes]:
    """Run one task on a Dask worker, and both stream and return its numbered messages."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()
    slot: LocalSlot = vars(_idle).setdefault("slot", LocalSlot())
    inbox: queue.Queue[Message] = queue.Queue()
    sent: list[bytes] = []
    if timer := getattr(_idle, "timer", None):
        timer.cancel()
        timer.join()
    slot.start(payload, inbox.put)
    try:
        # The state changes when the task is cancelled, or when its client has gone.
        while worker.state.tasks[key].state in ("executing", "resumed"):
            with suppress(queue.Empty):
                message = inbox.get(timeout=0.1)
                sent.append(pickle.dumps(message))
                if message[0] != "item":
                    return sent
                worker.log_event(topic, (key, len(sent) - 1, sent[-1]))
        slot.stop()
        return sent
    finally:
        # The process is kept a moment for the next task, and no longer.
        _idle.timer = threading.Timer(1.0, slot.stop)
        _idle.timer.daemon = True
        _idle.timer.start()


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask: install tdcheck with its extra, [cluster]"
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self.client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception:
            raise InputError(f"no Dask scheduler answers at {address}") from None
        self.topic = f"tdcheck-{uuid.uuid4().hex}"
        self.listeners: dict[str, DaskSlot] = {}
        self.client.subscribe_topic(self.topic, self._hear)

    def _hear(self, event: tuple[float, Any]) -> None:
        key, number, message = event[1]
        if slot := self.listeners.get(key):
            slot.hear(key, number, message)

    def threads(self) -> int:
        try:
            return sum(self.client.nthreads().values())
        except Exception:
            return 0

    def close(self) -> None:
        with suppress(Exception):
            self.client.close(timeout=1)


class DaskSlot:
    def __init__(self, cluster: Cluster) -> None:
        self._cluster, self._lock = cluster, threading.Lock()
        self._future: Any = None
        self._heard: set[bytes] = set()

    def start(self, payload: bytes, deliver: Deliver) -> None:
        key = f"tdcheck-{uuid.uuid4().hex}"
        self._deliver, self._heard = deliver, set()
        self._cluster.listeners[key] = self
        try:
            self._future = self._cluster.client.submit(
                _relay, payload, self._cluster.topic, key=key
            )
        except Exception:
            deliver(("failed", "the scheduler was lost"))
            return
        threading.Thread(target=self._await, args=(self._future, deliver), daemon=True).start()

    def hear(self, key: str, number: int, message: bytes) -> None:
        """A message may come twice: as an event and with the result, or from a rerun."""
        with self._lock:
            tagged = b"%d:%s" % (number, message)
            if self._future is not None and self._future.key == key and tagged not in self._heard:
                self._heard.add(tagged)
                self._deliver(pickle.loads(message))

    def _await(self, future: Any, deliver: Deliver) -> None:
        had_workers = time.monotonic()
        while future is self._future:
            try:
                messages = future.result(timeout=1)
            except TimeoutError:
                had_workers = time.monotonic() if self._cluster.threads() else had_workers
                if time.monotonic() - had_workers < _DESERTED_SECONDS:
                    continue
                deliver(("failed", "the cluster has no workers"))
            except BaseException as error:
                deliver(("lost", f"a Dask worker failed ({type(error).__name__}: {error})"[:200]))
            else:
                for number, message in enumerate(messages):
                    self.hear(future.key, number, message)
                if not messages or pickle.loads(messages[-1])[0] == "item":
                    deliver(("lost", "a Dask worker gave up its task"))
            self._cluster.listeners.pop(future.key, None)
            return

    def stop(self) -> None:
        future, self._future = self._future, None
        if future is not None:
            with suppress(Exception):
                future.release()
