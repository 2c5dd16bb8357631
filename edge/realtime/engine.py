"""The realtime loop: samples, control ticks, contacts and a run's life. One thread uses it; it never waits on I/O."""

import math
import os
import time
from typing import Literal

from edge.realtime import causes
from edge.realtime.acquisition import Acquisition
from edge.realtime.baseline import Baseline
from edge.realtime.disk import Disk
from edge.realtime.hardware import Hardware
from edge.realtime.heating import Heating
from edge.realtime.journal.records import Header, Source
from edge.realtime.lateness import Lateness
from edge.realtime.messages import Busy, Counters, Refused, RunPlan, Status
from edge.realtime.model import Instrument
from edge.realtime.run import Run, check_timing
from hal.interfaces import Backend
from methods.conditions import ZoneProgram
from methods.messages import Message, say

_TICK_S = 0.1
_POLL_REAL_S = 0.02  # contacts and commands
# A contact bounces as it opens too, so closing counts only after this long at rest.
_CONTACT_REST_S = 0.25
# The operator may press the button and then turn the valve.
_SAME_INJECTION_S = 5.0
_CLOSE_TIMEOUT_S = 3.0

_STRAY_INJECTION = say("The start contact closed while no run was waiting, so that injection was not recorded.")


class Engine:
    def __init__(self, instrument: Instrument, backend: Backend, disk: Disk) -> None:
        self._instrument = instrument
        self._disk = disk
        self._clock = backend.clock
        self._hardware = Hardware(instrument, backend)
        self._acquisition = Acquisition(instrument, self._hardware, self._take_sample)
        self._heating = Heating(instrument, self._hardware, disk.gains)
        self._heating.start_sensors()
        self._baseline = Baseline(instrument.signal)
        self._lateness = Lateness()
        self._run: Run | None = None
        self._signal = math.nan
        self._stray_injection = self._heartbeat = False
        self._boot_id = os.urandom(8).hex()
        self._booted_s = self._tick_due_s = self._clock.monotonic()
        self._poll_s = _POLL_REAL_S * self._clock.speed

    @property
    def heating(self) -> bool:
        return self._heating.on

    @property
    def pausing(self) -> bool:
        """The next step starts the converter, which can take three seconds."""
        return self._acquisition.needs_start

    def step(self) -> None:
        """Sleeps until the next conversion, tick or timed output, and does what is due."""
        if self._acquisition.needs_start:
            self._start_converter()
        wake_s = min(self._tick_due_s, self._run.next_output_s) if self._run else self._tick_due_s
        self._acquisition.wait(min(wake_s - self._clock.monotonic(), self._poll_s))
        self._read_contacts()
        now_s = self._clock.monotonic()
        if now_s >= self._tick_due_s:
            self._tick(now_s)
        if self._run and self._run.complete:
            self._end_run("done")
        elif self._run and now_s >= self._run.next_output_s:
            self._run.switch_outputs(now_s)
            self._drive_outputs()

    def close(self) -> None:
        """A run under way is left as interrupted."""
        try:
            self._hardware.close()
        finally:
            if self._run:
                self._run.end(self._clock.monotonic(), None, None)
            self._disk.close(_CLOSE_TIMEOUT_S)

    def status(self) -> Status:
        run, now_s, lateness = self._run, self._clock.monotonic(), self._lateness
        return Status(
            state="fault" if self._disk.faults else run.state if run else "idle",
            zones=self._heating.statuses(),
            outputs=tuple(self._instrument.wiring.outputs),
            signal=None if math.isnan(self._signal) else self._signal,
            unit=self._instrument.signal.unit,
            simulated=self._hardware.simulated,
            speed=self._clock.speed,
            run_key=self._disk.open_key,
            elapsed_s=run.elapsed_s(now_s) if run else 0.0,
            length_s=run.length_s if run else 0.0,
            waiting_for=self._waiting_for() if run and run.state == "equilibrating" else (),
            faults=tuple(self._disk.faults.values()),
            warnings=self._warnings(),
            autotune=self._heating.autotune_status(),
            boot_id=self._boot_id,
            uptime_s=now_s - self._booted_s,
            counters=Counters(
                samples=self._acquisition.samples,
                lost_samples=self._acquisition.lost_samples,
                ticks=lateness.count,
                tick_late_p50_ms=lateness.percentile_ms(50),
                tick_late_p99_ms=lateness.percentile_ms(99),
                tick_late_max_ms=lateness.max_ms,
                journal_bytes=self._disk.journal_bytes,
            ),
        )

    def start(self, plan: RunPlan) -> None:
        if plan.key == self._disk.open_key:
            return
        self._require_free()
        if self._disk.open_key:
            raise Busy(say("The last run is still being written to the disk. Wait, and check the disk."))
        check_timing(plan.conditions)
        self._heating.check(plan.conditions.zones)
        self._acquisition.set_rate(plan.conditions.rate_hz)
        self._heating.hold(plan.conditions.zones)
        self._hardware.load_sample(plan, self._acquisition.pace.rate_hz, lambda: self._acquisition.last_sample_s)
        journal = self._disk.open_journal(self._header(plan))
        length_s = (self._instrument.mock.recording or plan.conditions).length_s
        self._run = Run(plan, journal, length_s, self._instrument.wiring.outputs)
        self._stray_injection = False

    def inject(self) -> None:
        run = self._require_run()
        if run.state == "running":
            raise Busy(say("The sample has already been injected."))
        self._inject(run, "command")

    def stop(self, reason: Message) -> None:
        self._heating.cancel_autotune()
        self._end_run("aborted", reason)

    def finish(self) -> None:
        run, now_s = self._require_run(), self._clock.monotonic()
        if run.state != "running":
            raise Refused(say("Nothing has been injected yet. Stop the run instead."))
        times = {"elapsed": run.elapsed_s(now_s), "length": run.length_s}
        reason = say("The run was ended early, after {elapsed:.0f} of {length:.0f} s", **times)
        run.note("deviation", now_s, message=reason)
        self._end_run("done", reason)

    def extend(self, seconds: float) -> None:
        self._require_run().extend(self._clock.monotonic(), seconds)

    def hold(self, setpoints_c: dict[str, float]) -> None:
        self._require_free()
        programs = {name: ZoneProgram(celsius) for name, celsius in setpoints_c.items()}
        self._heating.check(programs)
        self._heating.hold(programs)

    def heaters_off(self) -> None:
        self._heating.off()
        self._end_run("aborted", say("The operator switched the heaters off."))

    def acknowledge(self) -> None:
        self._stray_injection = False
        if self._disk.faults:
            self._disk.save_faults({})
            self._heating.acknowledge()
            self._acquisition.recover()
            self._check_safety_inputs()

    def autotune(self, zone: str, target_c: float) -> None:
        self._require_free()
        self._heating.start_autotune(self._clock.monotonic(), zone, target_c)

    def trip(self, source: str, cause: Message) -> None:
        """All heat goes off, and stays off until the fault is acknowledged and heat is asked for again."""
        if source in self._disk.faults:
            return
        self._heating.off()
        self._disk.save_faults({**self._disk.faults, source: cause})
        if self._run:
            self._run.note("fault", self._clock.monotonic(), source, message=cause)
            self._end_run("aborted", cause)

    def _require_free(self) -> None:
        if self._disk.faults:
            faults = list(self._disk.faults.values())
            raise Refused(say("Acknowledge the fault first. {fault}", fault=faults[0]))
        if self._run:
            raise Busy(say("A run is under way. Wait for its end, or stop it."))
        if self._heating.tuning:
            raise Busy(say("Autotune is under way. Wait for its end, or stop it."))
        if self._hardware.is_active("interlock") and not self._instrument.interlock_only_in_runs:
            raise Refused(causes.INTERLOCK)

    def _require_run(self) -> Run:
        if self._run is None:
            raise Refused(say("No run is under way. Start one first."))
        return self._run

    def _header(self, plan: RunPlan) -> Header:
        instrument, pace = self._instrument, self._acquisition.pace
        source = Source(
            name=instrument.name,
            adc=instrument.adc.chip,
            gain=instrument.adc.gain,
            converter_rate_hz=pace.converter_hz,
            rate_hz=pace.rate_hz,
            mains_hz=instrument.wiring.mains_hz,
            zones=tuple(instrument.zones),
            controlled_zones=self._heating.controlled,
            outputs=tuple(instrument.wiring.outputs),
        )
        simulated = self._hardware.simulated
        return Header(plan=plan, unit=instrument.signal.unit, simulated=simulated, wall_time=time.time(), source=source)

    def _start_converter(self) -> None:
        """The one pause in control, between runs and with every heater off."""
        self._heating.pause()
        self._acquisition.start()
        self._tick_due_s = self._clock.monotonic()

    def _take_sample(self, clock_s: float, millivolts: float, flags: int) -> None:
        signal = self._instrument.signal
        self._signal = millivolts * signal.scale + signal.zero
        self._baseline.add(clock_s, millivolts, flags)
        if self._run:
            self._run.add_sample(clock_s, self._signal, flags)

    def _read_contacts(self) -> None:
        for name, contact in self._hardware.contacts.items():
            rested_s = contact.poll()
            if rested_s > _CONTACT_REST_S and name == "start":
                self._on_start_contact()
            elif rested_s > _CONTACT_REST_S and name == "stop":
                self._on_stop_contact()
        self._check_safety_inputs()

    def _on_start_contact(self) -> None:
        run, now_s = self._run, self._clock.monotonic()
        if run is None:
            self._stray_injection = True
        elif run.state != "running":
            self._inject(run, "contact")
        elif (elapsed_s := run.elapsed_s(now_s)) > _SAME_INJECTION_S:
            again = say("The start contact closed again {elapsed:.0f} s into the run", elapsed=elapsed_s)
            run.note("deviation", now_s, message=again)

    def _on_stop_contact(self) -> None:
        """An autosampler closes it at the end of its own run time, which leaves good data."""
        if self._run and self._run.state == "running":
            self.finish()
        else:
            self._end_run("aborted", say("The stop contact closed before the injection."))

    def _check_safety_inputs(self) -> None:
        if self._hardware.is_active("emergency_stop"):
            self.trip("emergency_stop", causes.EMERGENCY_STOP)
        if self._hardware.is_active("interlock"):
            running = self._run is not None and self._run.state == "running"
            if running or (self._heating.on and not self._instrument.interlock_only_in_runs):
                self.trip("interlock", causes.INTERLOCK)

    def _tick(self, now_s: float) -> None:
        late_s = now_s - self._tick_due_s
        self._lateness.add(late_s)
        self._tick_due_s += (late_s // _TICK_S + 1) * _TICK_S
        self._heating.update(now_s, self._acquisition.catch_up)
        for zone, cause in self._heating.faults().items():
            self.trip(zone, cause)
        if self._acquisition.fault:
            self.trip("adc", causes.converter_fault(self._acquisition.fault))
        if tuned := self._heating.take_new_tuning():
            self._disk.save_gains(*tuned)
        if self._run and self._run.state != "running":
            self._await_injection(self._run, now_s)
        if self._run and self._run.wants_temperatures(now_s):
            self._run.add_temperatures(now_s, self._heating.row())
        self._heating.drive(now_s)
        self._drive_outputs()
        self._heartbeat = not self._heartbeat
        self._hardware.switch(self._instrument.heartbeat, self._heartbeat)

    def _await_injection(self, run: Run, now_s: float) -> None:
        if self._heating.unsettled() or self._baseline.complaint() or self._hardware.is_active("interlock"):
            run.state = "equilibrating"
        elif run.state != "ready":
            run.state = "ready"
            run.note("ready", now_s)
        elif run.plan.inject_when_ready or self._instrument.injects_unasked:
            self._inject(run, "automatic")

    def _inject(self, run: Run, by: str) -> None:
        now_s = self._clock.monotonic()
        reasons = self._waiting_for()
        self._hardware.inject_sample()
        run.inject(now_s, by)
        if reasons:
            early = say("Injected before the instrument was ready ({reasons})", reasons=list(reasons))
            run.note("deviation", now_s, message=early)
        self._heating.follow(now_s)
        run.switch_outputs(now_s)
        self._drive_outputs()

    def _end_run(self, outcome: Literal["done", "aborted"], reason: Message | None = None) -> None:
        run, self._run = self._run, None
        if run:
            run.end(self._clock.monotonic(), outcome, reason)
            self._heating.rewind()
            self._drive_outputs()

    def _drive_outputs(self) -> None:
        wiring, run, fans = self._instrument.wiring, self._run, self._heating.fan_pins()
        self._hardware.switch(wiring.ready, run is not None and run.state == "ready")
        for name, pin in wiring.outputs.items():
            self._hardware.switch(pin, pin in fans or (run is not None and name in run.outputs_on))

    def _waiting_for(self) -> tuple[Message, ...]:
        reasons = [self._heating.progress(zone) for zone in self._heating.unsettled()]
        if self._hardware.is_active("interlock"):
            reasons.append(say("The gas or flame interlock is open"))
        if complaint := self._baseline.complaint():
            reasons.append(complaint)
        return tuple(reasons)

    def _warnings(self) -> tuple[Message, ...]:
        warnings = self._disk.warnings()
        if self._run and self._run.lost_samples:
            lost = self._run.lost_samples
            warnings.append(
                say("Samples lost or corrupt in this run: {count}. Check the converter's wiring.", count=lost)
            )
        if self._stray_injection:
            warnings.append(_STRAY_INJECTION)
        return tuple(warnings)
