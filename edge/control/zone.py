"""One heated zone: readings and time in, heater and fan out."""

from edge.control.autotune import Autotune
from edge.control.pid import Pid
from edge.control.program import Program
from edge.control.relay import EXPIRY_S, Relay
from edge.control.safety import Fault, Safety
from edge.control.tuning import Tuning

_AUTOTUNE_HEADROOM_C = 15.0
_STABLE_LAGS = 3.0
_LEAST_STABLE_S = 30.0


class Zone:
    """Call `update` on every tick, whatever the state. With `heated` false the zone is only measured."""

    def __init__(
        self,
        tuning: Tuning,
        max_c: float,
        resolution_c: float,
        has_fan: bool = False,
        period_s: float = 1.0,
        heated: bool = True,
    ) -> None:
        self.max_c = max_c
        self._resolution_c = resolution_c
        self._has_fan = has_fan
        self._heated = heated
        self._relay = Relay(period_s)
        self._updated_s: "float | None" = None
        self._program: "Program | None" = None
        self._started_s = self._settled_s = 0.0
        self._tolerance_c = 1.0
        self.autotune: "Autotune | None" = None
        self.temperature_c: "float | None" = None
        self._adopt(tuning)

    @property
    def fault(self) -> "Fault | None":
        return self._safety.fault

    @property
    def fan_on(self) -> bool:
        if self.fault:
            return self._has_fan and self.fault.code in ("over_temperature", "stuck_on")
        return self._pid.fan_on

    @property
    def stable(self) -> bool:
        """In tolerance for long enough to show that the zone is not just passing through."""
        return self._settled_s >= max(_LEAST_STABLE_S, _STABLE_LAGS * self.tuning.lag_s)

    def heater_on(self, now_s: float) -> bool:
        return self._relay.is_on(now_s)

    def hold(self, celsius: float, tolerance_c: float = 1.0) -> None:
        self._command(Program(celsius), tolerance_c)

    def follow(self, program: Program, now_s: float) -> None:
        self._command(program, self._tolerance_c)
        self._started_s = now_s

    def off(self) -> None:
        if self.autotune:
            self.autotune.fail("cancelled")
        self._program = None
        self._pid = Pid(self.tuning, self._has_fan)
        self._relay.stop()
        self.setpoint_c: "float | None" = None
        self.duty = self._settled_s = 0.0
        self.in_tolerance = False

    def acknowledge(self) -> None:
        if self.fault:
            self._adopt(self.tuning)

    def start_autotune(self, now_s: float, celsius: float) -> None:
        if not celsius <= self.max_c - _AUTOTUNE_HEADROOM_C:
            raise ValueError("autotune overshoots, so it must stay 15 °C below the zone's limit")
        self.off()
        self.autotune = Autotune(now_s, celsius, self.tuning)
        self.setpoint_c = celsius

    def update(self, now_s: float, celsius: "float | None", sensor_fault: "str | None" = None) -> None:
        step_s = 0.0 if self._updated_s is None else now_s - self._updated_s
        self._updated_s = now_s
        applied = self.duty if step_s <= EXPIRY_S else self.duty * EXPIRY_S / step_s
        celsius = self._safety.check(step_s, None if sensor_fault else celsius, sensor_fault, applied)
        self.temperature_c = celsius
        if self.fault:
            self.off()
        elif celsius is None or celsius > self.max_c:
            self.duty = 0.0
        elif step_s > 0:
            duty = self._next_duty(now_s, step_s, celsius, applied)
            self.duty = duty if self._heated else 0.0
        self._relay.set(now_s, self.duty)

    def _adopt(self, tuning: Tuning) -> None:
        self.tuning = tuning
        self._safety = Safety(tuning, self.max_c, self._resolution_c, self._heated)
        self.off()

    def _command(self, program: Program, tolerance_c: float) -> None:
        if not program.highest_c <= self.max_c:
            raise ValueError("the setpoint is above the zone's limit")
        if self.fault:
            return
        if self._program is None:
            self.off()
        stepped = program.at(0) != self.setpoint_c
        if stepped:
            self._pid.retarget()
            self.in_tolerance = False
        if stepped or tolerance_c < self._tolerance_c:
            self._settled_s = 0.0
        self._program, self._tolerance_c, self.setpoint_c = program, tolerance_c, program.at(0)

    def _next_duty(self, now_s: float, step_s: float, celsius: float, applied: float) -> float:
        if self._program:
            return self._regulate(self._program, now_s - self._started_s, min(step_s, EXPIRY_S), celsius)
        autotune = self.autotune
        if not autotune or autotune.state != "running":
            return 0.0
        duty = autotune.update(now_s, step_s, celsius, applied)
        if autotune.state != "running":
            self._adopt(autotune.tuning or self.tuning)
        return duty

    def _regulate(self, program: Program, elapsed_s: float, step_s: float, celsius: float) -> float:
        self.setpoint_c = setpoint_c = program.at(elapsed_s)
        self.in_tolerance = abs(celsius - setpoint_c) <= self._tolerance_c
        self._settled_s = self._settled_s + step_s if self.in_tolerance else 0.0
        lag_s = self.tuning.lag_s
        coming_c_s = (program.at(elapsed_s + 1.25 * lag_s) - program.at(elapsed_s + 0.75 * lag_s)) / (0.5 * lag_s)
        slope_c_s = program.at(elapsed_s + 0.5) - program.at(elapsed_s - 0.5)
        return self._pid.update(step_s, celsius, setpoint_c, slope_c_s, coming_c_s)
