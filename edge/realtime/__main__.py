"""The realtime process. Only the supervisor starts it, with their lifeline as its standard input."""

import contextlib
import gc
import os
import signal
import sys

from edge.realtime import causes
from edge.realtime.disk import Disk
from edge.realtime.engine import Engine
from edge.realtime.hardware import connect
from edge.realtime.lifeline import Lifeline
from edge.realtime.server import Server
from hal.interfaces import BackendError
from methods.messages import InputError

_BAD_INPUT = 2
_PRIORITY = 10
_NICENESS = -10


def _ask_for_priority() -> None:
    """Each is granted only to root or by a resource limit, as the systemd unit sets."""
    with contextlib.suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, 0, _NICENESS)
    with contextlib.suppress(OSError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(_PRIORITY))


def main() -> int:
    signals: list[int] = []
    signal.signal(signal.SIGTERM, lambda number, _: signals.append(number))
    lifeline = Lifeline(sys.stdin.fileno())
    instrument = lifeline.launch.instrument
    if not instrument.simulated or instrument.mock.wall_clock:
        _ask_for_priority()
    try:
        disk = Disk(instrument.data_dir)
        engine = Engine(instrument, connect(instrument), disk)
        server = Server(instrument.data_dir, disk)
    except (BackendError, InputError, OSError) as error:
        remedy = ": check the path, its permissions and the disk" if isinstance(error, OSError) else ""
        print(f"peakpi: {error}{remedy}", file=sys.stderr, flush=True)
        # At once: when the lifeline closes, the supervisor sends a signal that would replace this status.
        os._exit(_BAD_INPUT)
    try:
        if lifeline.launch.lost_control:
            engine.trip("process", causes.LOST_CONTROL)
        # The loop's longest waits would otherwise be a full collection, and another thread's turn.
        gc.freeze()
        sys.setswitchinterval(0.001)
        while not signals and lifeline.beat(engine.heating, engine.pausing):
            engine.step()
            server.answer(engine)
    finally:
        engine.close()
    return 0


sys.exit(main())
