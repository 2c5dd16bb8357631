"""PID with feed-forward. It follows a reference that the zone can reach, so the integral does not wind up."""

from edge.control.tuning import Tuning

_APPROACH_LAGS = 3.0  # time constant with which the reference closes on the setpoint
_APPROACH_LEAD = 0.7  # what is left of the reference's slope one lag later
_LEFT_BEHIND_C = 0.5  # more than noise: with the output at its limit, the zone cannot keep up
_FAN_ON_C = 2.0
_FAN_OFF_C = 0.3
_FAN_REST_LAGS = 5.0  # a fan free to restart at once could hide a stuck relay by balancing it


class Pid:
    def __init__(self, tuning: Tuning, has_fan: bool) -> None:
        self._tuning = tuning
        self._has_fan = has_fan
        self._integral = 0.0
        self._smooth_c: "float | None" = None
        self._gap_c: "float | None" = None  # setpoint less reference
        self._fan_rest_s = 0.0
        self.fan_on = False

    def retarget(self) -> None:
        """The setpoint has stepped: approach it from wherever the zone is."""
        self._gap_c = None
        self._fan_rest_s = 0.0

    def update(self, step_s: float, celsius: float, setpoint_c: float, ramp_c_s: float, coming_c_s: float) -> float:
        """The duty. The setpoint's slope is `ramp_c_s` now, and `coming_c_s` when this heat reaches the sensor."""
        tuning = self._tuning
        slope_c_s = self._slope_c_s(step_s, celsius)
        if self._gap_c is None:
            self._gap_c = setpoint_c - celsius
        closing_c_s = self._gap_c / (_APPROACH_LAGS * tuning.lag_s)
        self._gap_c -= closing_c_s * step_s

        reference_c = setpoint_c - self._gap_c
        error_c = reference_c - celsius
        lead_c_s = coming_c_s + _APPROACH_LEAD * closing_c_s
        holding = tuning.holding_duty(reference_c + lead_c_s * tuning.lag_s)
        feedback = tuning.kp * error_c + self._integral + tuning.kd * (ramp_c_s + closing_c_s - slope_c_s)
        demand = holding + lead_c_s / tuning.rate_c_s + feedback

        self._switch_fan(step_s, celsius - setpoint_c, slope_c_s, demand)
        if self.fan_on or (demand < 0 and error_c < -_LEFT_BEHIND_C):
            self._gap_c = setpoint_c - celsius
            self._integral = min(self._integral, 0.0)  # the load that it made up for, an open door say, has gone
        elif demand > 1 and error_c > _LEFT_BEHIND_C:
            self._gap_c = setpoint_c - celsius
        elif demand < 1 or error_c < 0:
            self._integral += tuning.ki * error_c * step_s
        self._integral = min(max(self._integral, -holding - 0.05), 1.05 - holding)
        return 0.0 if self.fan_on else min(max(demand, 0.0), 1.0)

    def _slope_c_s(self, step_s: float, celsius: float) -> float:
        before_c = celsius if self._smooth_c is None else self._smooth_c
        slope_c_s = (celsius - before_c) / (self._tuning.lag_s / 6 + step_s)
        self._smooth_c = before_c + slope_c_s * step_s
        return slope_c_s

    def _switch_fan(self, step_s: float, above_c: float, slope_c_s: float, demand: float) -> None:
        soon_above_c = above_c + min(slope_c_s, 0.0) * self._tuning.lag_s
        if self.fan_on:
            self.fan_on = soon_above_c > _FAN_OFF_C
            self._fan_rest_s = _FAN_REST_LAGS * self._tuning.lag_s
        elif self._fan_rest_s > 0:
            self._fan_rest_s -= step_s
        else:
            self.fan_on = self._has_fan and demand <= 0 and soon_above_c > _FAN_ON_C
