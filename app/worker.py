"""Python's side of the worker: `static/js/runtime/worker/main.js` calls `start`."""

import json
import random
import time
import traceback
from collections.abc import Callable
from typing import Any

from .bridge import Application, Bridge, Send
from .host import Cancelled, Host

PROGRESS_INTERVAL_S = 0.1


class WorkerHost:
    """The page, as the application sees it from the worker."""

    def __init__(self, send: Send, is_cancelled: Callable[[], bool]) -> None:
        self._send = send
        self._is_cancelled = is_cancelled
        self._next_report_s = 0.0

    def post(self, kind: str, **fields: Any) -> None:
        self._send(json.dumps({"kind": kind, **fields}, allow_nan=False, default=_plain), {})

    def progress(self, fraction: float, stage: str) -> None:
        if time.monotonic() < self._next_report_s:
            return
        if self._is_cancelled():
            raise Cancelled
        self.post("progress", fraction=fraction, stage=stage)
        self._next_report_s = time.monotonic() + PROGRESS_INTERVAL_S

    def download(self, name: str, mime: str, data: bytes) -> None:
        self._send(json.dumps({"kind": "download", "name": name, "mime": mime}), {"data": data})


def start(
    send: Send,
    is_cancelled: Callable[[], bool],
    create: Callable[[Host], Application] | None = None,
) -> Callable[[str, str], str | None]:
    """Create the application, and return the function that runs an action given as JSON.

    That function returns None, or the JSON of the message and traceback of what the action raised.
    """
    if create is None:
        from .main import create
    random.seed()  # The snapshot holds the state that the generator had at build time.
    host = WorkerHost(send, is_cancelled)
    bridge = Bridge(lambda: create(host), send)

    def handle(action: str, payload: str) -> str | None:
        try:
            bridge.handle(action, json.loads(payload))
        except Exception as error:
            message = str(error) or type(error).__name__
            return json.dumps({"message": message, "traceback": traceback.format_exc()})
        return None

    return handle


def _plain(value: Any) -> Any:
    """NumPy's scalars and arrays, as JSON values."""
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"A {type(value).__name__} cannot be posted to the page as JSON.")
