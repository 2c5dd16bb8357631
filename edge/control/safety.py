"""Safety rules for one zone. They see the readings and the heat put in, never the setpoint or the PID."""

from edge.control.tuning import ROOM_C, Tuning

COLDEST_C = -25.0
PATIENCE_S = 3.0  # for readings that cannot be used
_OVER_TEMPERATURE_S = 0.5
_FORGIVENESS = 0.25  # seconds of bad readings that one second of good ones cancels
_JUMP_C = 3.0
_NOISY_RESOLUTION_C = 0.01  # a converter this fine never repeats itself for long
_NOISY_FROZEN_S = 20.0
_WEAKEST_HEATER = 5.0  # a zone may heat this many times slower than its tuning says


class Fault:
    """`celsius` is the last good reading, `value` the figure that tripped the rule, `sensor` the chip's own code."""

    def __init__(self, code: str, celsius: "float | None", value: float, sensor: "str | None" = None) -> None:
        self.code = code
        self.celsius = celsius
        self.value = value
        self.sensor = sensor


class Safety:
    """The first fault stays for the life of the object. A zone that is not `heated` by us gets no heater rules."""

    def __init__(self, tuning: Tuning, max_c: float, resolution_c: float, heated: bool = True) -> None:
        self.fault: "Fault | None" = None
        self._tuning = tuning
        self._max_c = max_c
        self._good_c: "float | None" = None
        self._since_good_s = self._bad_s = self._over_s = 0.0
        self._frozen = _Frozen(tuning, resolution_c)
        self._heater_rules = (_NoResponse(tuning, max_c), _RisingWhileOff(tuning)) if heated else ()
        self._smooth_c: "float | None" = None

    def check(self, step_s: float, celsius: "float | None", sensor: "str | None", duty: float) -> "float | None":
        """The reading, if it can be believed. `duty` is that of the step that has just ended."""
        self._since_good_s += step_s
        if celsius is None or celsius != celsius:
            return self._reject(step_s, "sensor", self._bad_s + step_s, sensor or "corrupt")
        if celsius < COLDEST_C:
            return self._reject(step_s, "too_cold", celsius)
        # After a fault the display follows the sensor again, wherever it has gone.
        if self._jumped(celsius) and not self.fault:
            return self._reject(step_s, "jump", celsius)
        self._good_c, self._since_good_s = celsius, 0.0
        self._bad_s = max(0.0, self._bad_s - _FORGIVENESS * step_s)
        self._over_s = self._over_s + step_s if celsius > self._max_c else max(0.0, self._over_s - step_s)
        if self._over_s >= _OVER_TEMPERATURE_S:
            self._trip(("over_temperature", self._max_c))
        self._trip(self._frozen.check(step_s, celsius, duty))
        before_c = celsius if self._smooth_c is None else self._smooth_c
        self._smooth_c = before_c + (celsius - before_c) * step_s / (1.0 + step_s)
        for rule in self._heater_rules:
            self._trip(rule.check(step_s, self._smooth_c, duty))
        return celsius

    def _jumped(self, celsius: float) -> bool:
        if self._good_c is None:
            return False
        fastest_c_s = 1.5 * self._tuning.rate_c_s + 0.02 * abs(self._good_c - ROOM_C)
        return abs(celsius - self._good_c) > _JUMP_C + fastest_c_s * self._since_good_s

    def _reject(self, step_s: float, code: str, value: float, sensor: "str | None" = None) -> "float | None":
        # One bad reading after a stall of the loop says nothing about the time before it.
        self._bad_s += min(step_s, 0.5)
        if self._bad_s >= PATIENCE_S:
            self._trip((code, value), sensor)
        return None

    def _trip(self, finding: "tuple[str, float] | None", sensor: "str | None" = None) -> None:
        if finding and not self.fault:
            self.fault = Fault(finding[0], self._good_c, finding[1], sensor)


class _Frozen:
    """A coarse sensor may rest on one value for hours, but not while the heat changes enough to move it far."""

    def __init__(self, tuning: Tuning, resolution_c: float) -> None:
        self._tuning = tuning
        self._noisy = resolution_c <= _NOISY_RESOLUTION_C
        self._limit_c = 5.0 + 2 * tuning.rate_c_s * tuning.lag_s
        self._celsius: "float | None" = None
        self._same_s = self._mean_duty = self._duty_before = self._expected_c = 0.0

    def check(self, step_s: float, celsius: float, duty: float) -> "tuple[str, float] | None":
        tuning = self._tuning
        self._mean_duty += (duty - self._mean_duty) * step_s / (2 * tuning.lag_s + step_s)
        if celsius != self._celsius:
            self._celsius, self._duty_before = celsius, self._mean_duty
            self._same_s = self._expected_c = 0.0
            return None
        self._same_s += step_s
        self._expected_c += (tuning.rate_c_s * (duty - self._duty_before) - self._expected_c / 300) * step_s
        if abs(self._expected_c) > self._limit_c or (self._noisy and self._same_s > _NOISY_FROZEN_S):
            return "frozen", self._same_s
        return None


class _NoResponse:
    """Adds up the heat that the reading does not account for, as the degrees it would have added to the zone.

    If the sensor has lost touch, that is how far the zone has truly risen. It trips while this is still harmless.
    """

    def __init__(self, tuning: Tuning, max_c: float) -> None:
        self._tuning = tuning
        self._max_c = max_c
        self._least_allowed_c = 5.0 + 2 * tuning.rate_c_s * tuning.lag_s  # what the lag alone hides
        self._hidden_c = self._for_s = self._from_c = 0.0
        self._level_c: "float | None" = None

    def check(self, step_s: float, celsius: float, duty: float) -> "tuple[str, float] | None":
        if self._hidden_c == 0:
            self._from_c, self._for_s = celsius, 0.0
        self._for_s += step_s
        put_in_c = self._tuning.rate_c_s * self._surplus(celsius, duty) * step_s
        self._hidden_c = max(0.0, self._hidden_c + put_in_c - _WEAKEST_HEATER * self._rise_c(celsius))
        allowed_c = min(40.0 + 0.1 * (self._from_c - ROOM_C), 0.7 * (self._max_c - self._from_c))
        fallen_c = self._from_c - celsius
        # An open door may shut in time, but it does not take a zone on full power most of the way to the room.
        if duty > 0.95 and fallen_c > max(20.0, 0.7 * (self._from_c - ROOM_C)):
            allowed_c = 0.0
        if self._hidden_c <= max(allowed_c, self._least_allowed_c):
            return None
        return ("falling", fallen_c) if fallen_c > 3 else ("no_heat", self._for_s)

    def _surplus(self, celsius: float, duty: float) -> float:
        if duty > 0.95:
            return max(0.2, duty - self._tuning.holding_duty(celsius))
        # Below full power the zone may just be holding: allow double the losses, in a freezing room.
        return duty - 2 * self._tuning.hold_per_c * max(celsius, 5.0)

    def _rise_c(self, celsius: float) -> float:
        """Counts through half a degree of slack, so that noise does not add up to a rise."""
        before_c = celsius if self._level_c is None else self._level_c
        self._level_c = min(max(before_c, celsius - 0.5), celsius + 0.5)
        return max(0.0, self._level_c - before_c)


class _RisingWhileOff:
    """Adds up the rise that neither stored heat, a neighbouring zone nor a warming room explains."""

    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self._stored = 1.0  # nothing is known of the heater before the first reading
        self._gained_c = self._walls_c = 0.0
        self._celsius: "float | None" = None

    def check(self, step_s: float, celsius: float, duty: float) -> "tuple[str, float] | None":
        tuning = self._tuning
        rise_c = 0.0 if self._celsius is None else celsius - self._celsius
        self._celsius = celsius
        self._stored += (duty - self._stored) * step_s / (1.5 * tuning.lag_s + step_s)
        # A hot zone with its heater off should fall, so less is put down to its neighbours.
        stray = max(0.03, 0.15 - 0.25 * tuning.holding_duty(celsius))
        explained_c = tuning.rate_c_s * (3 * max(duty, self._stored) + stray) * step_s
        # When the door shuts or the fan stops, the air recovers quickly towards the walls, which cool slowly.
        self._walls_c = max(celsius, self._walls_c - tuning.rate_c_s * tuning.holding_duty(self._walls_c) * step_s)
        weight = 0.2 if celsius < self._walls_c - 2 else 1.0
        self._gained_c = max(0.0, self._gained_c + weight * (rise_c - explained_c))
        if duty < 0.02 and self._gained_c > 6.0:
            return "stuck_on", self._gained_c
        return None
