"""A temperature program: the setpoint as a function of the time since the injection."""


class Program:
    """Holds `start_c` for `hold_s`, follows each (rate_c_min, to_c, hold_s) up or down, then keeps the last value."""

    def __init__(
        self,
        start_c: float,
        hold_s: float = 0.0,
        ramps: "list[tuple[float, float, float]] | tuple[tuple[float, float, float], ...]" = (),
    ) -> None:
        corners = [(0.0, start_c), (hold_s, start_c)]
        for rate_c_min, to_c, then_hold_s in ramps:
            if not rate_c_min > 0:
                raise ValueError("a ramp's rate must be above zero")
            from_s, from_c = corners[-1]
            reached_s = from_s + 60 * abs(to_c - from_c) / rate_c_min
            corners += [(reached_s, to_c), (reached_s + then_hold_s, to_c)]
        if not all(corners[i][0] <= corners[i + 1][0] for i in range(len(corners) - 1)):
            raise ValueError("a program needs numbers for its temperatures, and holds of zero or more")
        self._corners = corners
        self.length_s = corners[-1][0]
        self.highest_c = max(celsius for _, celsius in corners)

    def at(self, elapsed_s: float) -> float:
        from_s, from_c = self._corners[0]
        if elapsed_s <= 0:
            return from_c
        for to_s, to_c in self._corners:
            if elapsed_s < to_s:
                return from_c + (to_c - from_c) * (elapsed_s - from_s) / (to_s - from_s)
            from_s, from_c = to_s, to_c
        return from_c
