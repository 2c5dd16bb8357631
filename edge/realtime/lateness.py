"""How late the control ticks have been."""

from collections import Counter


class Lateness:
    """A histogram with a bounded number of bins: tenths of a millisecond, then whole ones up to a second."""

    def __init__(self) -> None:
        self.count = 0
        self.max_ms = 0.0
        self._tenths: Counter[int] = Counter()

    def add(self, late_s: float) -> None:
        tenths = int(late_s * 10_000) + 1
        self._tenths[tenths if tenths <= 200 else min(tenths // 10 * 10 + 10, 10_000)] += 1
        self.count += 1
        self.max_ms = max(self.max_ms, 1000 * late_s)

    def percentile_ms(self, percent: float) -> float:
        """Rounded up to its bin's edge."""
        seen = 0
        for tenths in sorted(self._tenths):
            seen += self._tenths[tenths]
            if seen >= self.count * percent / 100:
                return tenths / 10
        return 0.0
