"""The HTTP server, with its limits, and a thread kept free for the stop."""

import socket
from typing import Any

import waitress
from flask import Flask
from waitress.task import ThreadedTaskDispatcher

from web.guard import MAX_UPLOAD_BYTES

# Pages poll and hold no connection open, so a few threads serve many viewers.
THREADS = 6
_MAX_HEADER_BYTES = 32 * 2**10
_IDLE_S = 30


class _Dispatcher(ThreadedTaskDispatcher):
    """Every other thread may be waiting for the disk when someone wants the heaters off."""

    def __init__(self) -> None:
        super().__init__()
        self.set_thread_count(THREADS)
        self._for_stops = ThreadedTaskDispatcher()
        self._for_stops.set_thread_count(1)

    def add_task(self, task: Any) -> None:
        if getattr(task.requests[0], "path", "").endswith("/heaters-off"):
            self._for_stops.add_task(task)
        else:
            super().add_task(task)


def serve(app: Flask, listener: socket.socket) -> None:
    waitress.serve(
        app,
        sockets=[listener],
        _dispatcher=_Dispatcher(),
        ident="PeakPi",
        # Above the application's own limit, so that a file somewhat too large gets its message.
        max_request_body_size=2 * MAX_UPLOAD_BYTES,
        max_request_header_size=_MAX_HEADER_BYTES,
        channel_timeout=_IDLE_S,
        cleanup_interval=_IDLE_S // 3,
        # The guard reads them, to tell a visitor behind a proxy from someone at the device.
        clear_untrusted_proxy_headers=False,
    )
