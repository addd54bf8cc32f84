"""Carries events from the library's thread to one of Python's.

leasehold_free waits for a running callback, and a thread of the library's must not be in Python
when the interpreter ends. So the callback only fills a queue, and never runs the app's code.
"""

import itertools
import logging
import queue
import threading
from typing import Optional

from ._library import EVENT_CALLBACK
from ._values import Event, EventKind, Listener, python_text

_keys = itertools.count(1)
_queues: dict[int, "queue.SimpleQueue[Optional[Event]]"] = {}


def _post(kind: int, code: bytes, message: bytes, key: int) -> None:
    waiting = _queues.get(key)
    if waiting is not None and kind in list(EventKind):
        waiting.put(Event(python_text(code), python_text(message), EventKind(kind)))


# One for all seats, so that it is never collected while it runs.
CALLBACK = EVENT_CALLBACK(_post)


class Mailbox:
    """Calls `listener` with the events of the callback whose context is `key`."""

    def __init__(self, listener: Listener) -> None:
        self.key = next(_keys)
        self._listener = listener
        self._waiting: "queue.SimpleQueue[Optional[Event]]" = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._deliver, name="license events", daemon=True)
        self._thread.start()
        _queues[self.key] = self._waiting

    def close(self) -> None:
        _queues.pop(self.key, None)
        self._waiting.put(None)

    def join(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _deliver(self) -> None:
        while (event := self._waiting.get()) is not None and self.key in _queues:
            try:
                self._listener(event)
            except BaseException:
                logging.getLogger(__package__).exception("A seat's listener failed")
