"""The realtime loop on the mock, inside the caller's process and as fast as it will go."""

import math
from collections.abc import Callable
from typing import Self

from msgspec.structs import replace

from edge.realtime.client import Controls
from edge.realtime.disk import Disk
from edge.realtime.dispatch import obey
from edge.realtime.engine import Engine
from edge.realtime.hardware import connect_mock
from edge.realtime.journal.reader import Journal, read_journal
from edge.realtime.journal.records import journal_path
from edge.realtime.messages import AnyCommand, RunPlan, Start, Status
from edge.realtime.model import Instrument

_DISK_PATIENCE_S = 5.0


class Simulation(Controls):
    """Simulated time passes only in `run_for`, `run_until` and `record`."""

    def __init__(self, instrument: Instrument, seed: int = 0) -> None:
        self.instrument = instrument
        unpaced = replace(instrument.mock, speed=math.inf, wall_clock=False)
        self.backend = connect_mock(replace(instrument, mock=unpaced), seed)
        self._disk = Disk(instrument.data_dir)
        self._engine = Engine(instrument, self.backend, self._disk)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._engine.close()

    def run_for(self, seconds: float) -> Status:
        """A journal that was closed meanwhile is on disk when this returns, unless the disk is failing."""
        clock, step = self.backend.clock, self._engine.step
        until_s = clock.monotonic() + seconds
        while clock.monotonic() < until_s:
            step()
        self._disk.settle(_DISK_PATIENCE_S)
        return self.status()

    def run_until(self, reached: Callable[[Status], object], limit_s: float = 7200.0, every_s: float = 1.0) -> Status:
        status, until_s = self.status(), self.backend.clock.monotonic() + limit_s
        while not reached(status):
            if self.backend.clock.monotonic() >= until_s:
                raise TimeoutError(f"not reached in {limit_s:g} simulated seconds: {status}")
            status = self.run_for(every_s)
        return status

    def record(self, plan: RunPlan) -> Journal:
        """One whole run, on an instrument that injects by itself."""
        limit_s = 7200.0 + self.start(plan).length_s
        self.run_until(lambda status: status.run_key is None, limit_s)
        return read_journal(journal_path(self.instrument.data_dir, plan.key))

    def _send(self, command: AnyCommand) -> Status:
        if isinstance(command, Start):
            self._disk.admit(command.plan)
        return obey(self._engine, command)
