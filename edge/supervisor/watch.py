"""The supervisor's loop."""

import contextlib
import math
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Sequence

from edge.realtime.model import Instrument, Launch
from edge.supervisor import children
from edge.supervisor.claims import check_port, claim_data, claim_hardware
from edge.supervisor.pins import drive_low_and_let_go, open_pins

_BAD_INPUT = 2
_LISTEN_S = 0.1
_WATCHDOG_EVERY_S = 1.0
_STEADY_S = 10.0  # a process that lived this long is restarted at once
_LONGEST_PAUSE_S = 10.0


def supervise(instrument: Instrument, demo: bool = False) -> None:
    """Runs the appliance until a signal ends it. If a process refuses to start, it has said why, and this exits 2."""
    if instrument.simulated and instrument.mock.replay:
        from edge.supervisor.replay import with_recording

        instrument = with_recording(instrument)
    with claim_data(instrument.data_dir) as data_lock, claim_hardware(instrument) as hardware_locks:
        supervisor = _Supervisor(instrument, demo, [data_lock, *hardware_locks])
        try:
            check_port(instrument.web)
            supervisor.run()
        finally:
            supervisor.shut_down()


class _Restarts:
    """Spaces out the restarts of a process that keeps failing."""

    def __init__(self) -> None:
        self.count = 0
        self._started_s = self._next_s = self._pause_s = 0.0

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._next_s

    @property
    def age_s(self) -> float:
        return time.monotonic() - self._started_s

    def started(self) -> None:
        self._started_s = time.monotonic()

    def ended(self) -> None:
        self.count += 1
        if self.age_s > _STEADY_S:
            self._pause_s = 0.0
        self._next_s = time.monotonic() + self._pause_s
        self._pause_s = min(2 * self._pause_s + 0.25, _LONGEST_PAUSE_S)


class _Supervisor:
    def __init__(self, instrument: Instrument, demo: bool, locks: Sequence[int]) -> None:
        self._instrument = instrument
        self._demo = demo
        self._locks = locks
        self._pins = open_pins(instrument)
        self._systemd = os.environ.pop("NOTIFY_SOCKET", "")
        self._realtime: children.Realtime | None = None
        self._web: subprocess.Popen[bytes] | None = None
        self._realtime_restarts, self._web_restarts = _Restarts(), _Restarts()
        self._lost_control = self._stopping = False
        self._watchdog_due_s = math.inf

    def run(self) -> None:
        self._take_signals()
        while not self._stopping and not (self._realtime and self._realtime.turning):
            self._watch_realtime()
        self._notify("READY=1")
        self._watchdog_due_s = 0.0
        while not self._stopping:
            self._watch_web()
            self._watch_realtime()

    def shut_down(self) -> None:
        self._notify("STOPPING=1")
        if self._web:
            self._web.terminate()
        if self._realtime:
            self._realtime.end(4.0)
        drive_low_and_let_go(self._instrument, self._pins)
        if self._web:
            children.end(self._web, 3.0)

    def _take_signals(self) -> None:
        ending = [signal.SIGTERM, signal.SIGINT, signal.SIGQUIT]
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # under nohup, staying is what was asked for
            ending.append(signal.SIGHUP)
        for number in ending:
            signal.signal(number, self._stop)
        # Ctrl-Z would suspend every process with the heaters on. The children inherit this.
        for number in (signal.SIGTSTP, signal.SIGTTIN, signal.SIGTTOU):
            signal.signal(number, signal.SIG_IGN)

    def _stop(self, *_: object) -> None:
        self._stopping = True

    def _watch_realtime(self) -> None:
        realtime, restarts = self._realtime, self._realtime_restarts
        if realtime is None and restarts.due:
            self._realtime = children.Realtime(Launch(self._instrument, self._lost_control), self._locks)
            restarts.started()
        elif realtime is None:
            time.sleep(_LISTEN_S)
        elif not realtime.listen(_LISTEN_S) or realtime.frozen:
            self._replace_realtime(realtime)
        elif realtime.turning and time.monotonic() >= self._watchdog_due_s:
            self._watchdog_due_s = time.monotonic() + _WATCHDOG_EVERY_S
            self._notify("WATCHDOG=1")
            self._lost_control &= restarts.age_s < _STEADY_S  # by then the fault is on disk

    def _replace_realtime(self, realtime: children.Realtime) -> None:
        """The process must be dead before its pins can be claimed."""
        frozen = realtime.frozen
        if frozen:
            realtime.process.kill()
        realtime.end(0.5)
        drive_low_and_let_go(self._instrument, self._pins)
        self._realtime = None
        self._lost_control |= realtime.heating
        if not realtime.turning and not self._realtime_restarts.count and not self._stopping:
            sys.exit(_BAD_INPUT if realtime.process.returncode == _BAD_INPUT else 1)
        self._realtime_restarts.ended()
        self._log(f"the realtime process {'froze' if frozen else 'ended'}; the heaters are off, and it is restarting")

    def _watch_web(self) -> None:
        if self._web is None:
            if self._web_restarts.due:
                self._web = children.start_web(self._instrument, self._demo)
                self._web_restarts.started()
        elif (status := self._web.poll()) is not None:
            if status == _BAD_INPUT and not self._web_restarts.count:
                sys.exit(_BAD_INPUT)
            self._web = None
            self._web_restarts.ended()
            self._log("the web process ended, and is restarting; control and recording go on")

    def _log(self, text: str) -> None:
        if not self._stopping:
            with contextlib.suppress(OSError):  # the terminal may be gone
                print(f"peakpi: {text}", file=sys.stderr, flush=True)

    def _notify(self, state: str) -> None:
        if self._systemd:
            address = "\0" + self._systemd[1:] if self._systemd.startswith("@") else self._systemd
            with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
                systemd.sendto(state.encode(), socket.MSG_DONTWAIT, address)
