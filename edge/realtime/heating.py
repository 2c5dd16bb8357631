"""All of an instrument's zones, joined to their sensors, relays and the master contactor."""

import math
from collections.abc import Callable, Mapping

from edge.control.program import Program
from edge.control.tuning import Tuning
from edge.control.zone import Zone
from edge.realtime import causes
from edge.realtime.hardware import Hardware
from edge.realtime.messages import Autotune, Refused, ZoneStatus
from edge.realtime.model import Instrument
from hal.chips import open_thermometer
from methods.conditions import ZoneProgram
from methods.messages import Message, say

_COLDEST_SETPOINT_C = -20.0
_AUTOTUNE_HEADROOM_C = 15.0
_COLDEST_AUTOTUNE_C = 25.0


class Heating:
    """A zone with no heater is only measured, and takes no part in a method."""

    def __init__(self, instrument: Instrument, hardware: Hardware, saved: Mapping[str, Tuning]) -> None:
        self._hardware = hardware
        self._wiring = wiring = instrument.wiring
        self._sensors = {name: open_thermometer(hardware, zone.thermometer) for name, zone in wiring.zones.items()}
        self._zones = {
            name: Zone(
                saved.get(name) or Tuning(**settings.tuning),
                settings.max_c,
                self._sensors[name].resolution_c,
                has_fan=wiring.zones[name].fan is not None,
                period_s=settings.period_s,
                heated=wiring.zones[name].heater is not None,
            )
            for name, settings in instrument.zones.items()
        }
        self._heaters = {name: zone.heater for name, zone in wiring.zones.items() if zone.heater is not None}
        self._programs: dict[str, ZoneProgram] = {}
        self._tuned: str | None = None  # the zone of the latest autotune
        self._untaken = False  # its result has not been handed out

    @property
    def on(self) -> bool:
        return any(zone.setpoint_c is not None for zone in self._zones.values())

    @property
    def controlled(self) -> tuple[str, ...]:
        return tuple(self._programs)

    @property
    def tuning(self) -> bool:
        autotune = self._zones[self._tuned].autotune if self._tuned else None
        return autotune is not None and autotune.state == "running"

    def start_sensors(self) -> None:
        for sensor in self._sensors.values():
            sensor.start()

    def update(self, now_s: float, between_reads: Callable[[], None]) -> None:
        for name, zone in self._zones.items():
            between_reads()
            reading = self._sensors[name].read()
            zone.update(now_s, reading.celsius, reading.fault)

    def faults(self) -> dict[str, Message]:
        faults = {name: zone.fault for name, zone in self._zones.items()}
        return {name: causes.about_zone(name, causes.zone_fault(fault)) for name, fault in faults.items() if fault}

    def drive(self, now_s: float) -> None:
        self._hardware.switch(self._wiring.contactor, self.on)
        for name, pin in self._heaters.items():
            self._hardware.switch(pin, self._zones[name].heater_on(now_s))

    def fan_pins(self) -> set[int | None]:
        return {self._wiring.zones[name].fan for name, zone in self._zones.items() if zone.fan_on}

    def pause(self) -> None:
        """No heat until the next `drive`."""
        for pin in self._heaters.values():
            self._hardware.switch(pin, False)

    def off(self) -> None:
        self._hardware.switch(self._wiring.contactor, False)
        self.pause()
        self.hold({})

    def acknowledge(self) -> None:
        for name, zone in self._zones.items():
            if zone.fault:
                self._sensors[name].start()
                zone.acknowledge()

    def check(self, programs: Mapping[str, ZoneProgram]) -> None:
        for name, program in programs.items():
            if name in self._heaters and (objection := _objection(program, self._zones[name].max_c)):
                raise Refused(causes.about_zone(name, objection))

    def hold(self, programs: Mapping[str, ZoneProgram]) -> None:
        """Takes these zones to their programs' start, and switches the others off."""
        self._programs = {name: programs[name] for name in self._heaters if name in programs}
        for name, zone in self._zones.items():
            if program := self._programs.get(name):
                zone.hold(program.start_c, program.tolerance_c)
            else:
                zone.off()

    def follow(self, now_s: float) -> None:
        for name, program in self._programs.items():
            ramps = [(ramp.rate_c_min, ramp.to_c, ramp.hold_s) for ramp in program.ramps]
            self._zones[name].follow(Program(program.start_c, program.hold_s, ramps), now_s)

    def rewind(self) -> None:
        self.hold(self._programs)

    def unsettled(self) -> list[str]:
        return [name for name in self._programs if not self._zones[name].stable]

    def progress(self, name: str) -> Message:
        zone, target_c = self._zones[name], self._programs[name].start_c
        if zone.temperature_c is None or zone.in_tolerance:
            return causes.about_zone(name, say("settling at {target:g} °C", target=target_c))
        values = {"now": zone.temperature_c, "target": target_c}
        if zone.temperature_c < target_c:
            return causes.about_zone(name, say("heating, {now:.1f} of {target:g} °C", **values))
        return causes.about_zone(name, say("cooling from {now:.1f} to {target:g} °C", **values))

    def row(self) -> list[float]:
        """Each zone's temperature and setpoint, for the journal."""
        pairs = ((zone.temperature_c, zone.setpoint_c) for zone in self._zones.values())
        return [math.nan if celsius is None else celsius for pair in pairs for celsius in pair]

    def statuses(self) -> tuple[ZoneStatus, ...]:
        return tuple(
            ZoneStatus(
                name=name,
                temperature_c=zone.temperature_c,
                setpoint_c=zone.setpoint_c,
                duty=zone.duty,
                stable=zone.stable,
                max_c=zone.max_c,
                heated=name in self._heaters,
            )
            for name, zone in self._zones.items()
        )

    def start_autotune(self, now_s: float, name: str, target_c: float) -> None:
        if name not in self._heaters:
            zones = ", ".join(self._heaters) or "—"
            raise Refused(say("There is no heated zone “{name}”. Heated zones: {zones}.", name=name, zones=zones))
        highest_c = self._zones[name].max_c - _AUTOTUNE_HEADROOM_C
        if not _COLDEST_AUTOTUNE_C <= target_c <= highest_c:
            advice = say(
                "autotune needs a target from {low:g} to {high:g} °C.", low=_COLDEST_AUTOTUNE_C, high=highest_c
            )
            raise Refused(causes.about_zone(name, advice))
        self._programs.pop(name, None)
        self._zones[name].start_autotune(now_s, target_c)
        self._tuned, self._untaken = name, True

    def cancel_autotune(self) -> None:
        if self._tuned and self.tuning:
            self._zones[self._tuned].off()

    def take_new_tuning(self) -> tuple[str, Tuning] | None:
        """The result of an autotune, once."""
        if not self._untaken or self._tuned is None or self.tuning:
            return None
        self._untaken = False
        zone = self._zones[self._tuned]
        return (self._tuned, zone.tuning) if zone.autotune and zone.autotune.state == "done" else None

    def autotune_status(self) -> Autotune | None:
        autotune = self._zones[self._tuned].autotune if self._tuned else None
        if self._tuned is None or autotune is None:
            return None
        if autotune.state == "running":
            progress = say("autotune has made {done} of {all} cycles", done=autotune.cycles, all=autotune.CYCLES)
            return Autotune(zone=self._tuned, state="running", message=causes.about_zone(self._tuned, progress))
        if autotune.state == "done":
            result = say("autotune is done, and its gains are in use. The zone is off.")
            return Autotune(zone=self._tuned, state="done", message=causes.about_zone(self._tuned, result))
        cause = say("autotune was stopped. The old gains stay.")
        if autotune.failure != "cancelled":
            cause = say("autotune found no steady swing about its target. The old gains stay: try another target.")
        return Autotune(zone=self._tuned, state="failed", message=causes.about_zone(self._tuned, cause))


def _objection(program: ZoneProgram, max_c: float) -> Message | None:
    targets_c = [program.start_c, *(ramp.to_c for ramp in program.ramps)]
    for celsius in targets_c:
        if celsius >= max_c:
            return say(
                "{celsius:g} °C is not below this instrument's limit of {limit:g} °C. Lower the temperature.",
                celsius=celsius,
                limit=max_c,
            )
    positive = [program.tolerance_c, *(ramp.rate_c_min for ramp in program.ramps)]
    holds_s = [program.hold_s, *(ramp.hold_s for ramp in program.ramps)]
    if (
        all(celsius >= _COLDEST_SETPOINT_C for celsius in targets_c)
        and all(1e-6 < value < math.inf for value in positive)
        and all(0 <= hold_s < math.inf for hold_s in holds_s)
    ):
        return None
    return say("the program needs temperatures from −20 °C, rates and a tolerance above zero, and no negative hold.")
