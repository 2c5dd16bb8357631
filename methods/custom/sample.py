"""A sample's results under a laboratory's own method."""

from collections.abc import Iterator

import numpy as np

from methods.checks import Bounds, Rule, integrity, peak_faults
from methods.custom.definition import UNKNOWN, Table
from methods.identification import Doubt
from methods.identification.checks import Span, coverage_check, identity_check, search_span, was_recorded
from methods.messages import say
from methods.method import Injection, Quantity
from methods.reporting import report, single_outcome
from methods.results import Calibration, Check, NamedPeak, Outcome, Result

_START_SHARE, _END_SHARE = 0.02, 0.98  # of the run, which a record may miss at either end
_RANGE = Rule("range", "", say("Measuring range"), say("dilute and repeat, or add a higher standard"), unit="%")
_LOW = Rule("lowest_standard", "", say("Lowest standard"), say("the line is extrapolated"), unit="%", advice=True)


def quantities(table: Table) -> dict[str, Quantity]:
    labels = {key: table.labels[key] for key in table.analytes}
    if table.by_area:
        labels[UNKNOWN] = say("Unidentified peaks")
    return {key: Quantity(key, label, table.unit) for key, label in labels.items()}


def evaluate(table: Table, injection: Injection, calibration: Calibration, length_s: float) -> Outcome:
    sample = _Sample(table, injection, calibration, length_s)
    peaks, unknown = map(sample.drawn, sample.found.peaks), 0 if table.by_area else len(sample.peaks[UNKNOWN])
    notes = [say("Unidentified peaks, not in the results: {count}.", count=unknown)] if unknown else []
    return single_outcome(injection, calibration, sample.checks(), sample.results(), peaks, notes)


class _Sample:
    def __init__(self, table: Table, injection: Injection, calibration: Calibration, length_s: float) -> None:
        self.table, self.injection, self.length_s = table, injection, length_s
        self.quantities = quantities(table)
        self.curves = {curve.key: curve for curve in calibration.curves if curve.key in table.analytes}
        self.found = table.name_peaks(injection, table.times_s | calibration.retention_s, [table.internal])
        self.peaks = {key: table.peaks_of(self.found, key) for key in (*table.rows, UNKNOWN)}
        self.areas = {key: float(sum(peak.area for peak in peaks)) for key, peaks in self.peaks.items()}
        self.labels = table.labels | {key: quantity.label for key, quantity in self.quantities.items()}

    def results(self) -> dict[str, Result]:
        decimals = self.table.definition["decimals"]
        return {
            key: report(
                quantity, self._value(key, self.areas[key]) if self._whole(key) else None, decimals, self._least(key)
            )
            for key, quantity in self.quantities.items()
        }

    def checks(self) -> Iterator[Check]:
        needed = [key for key, row in self.table.rows.items() if row.get("reference") or key == self.table.internal]
        missing = [key for key in needed if self.areas[key] <= 0]
        yield identity_check(filter(self._matters, self.found.doubts), missing, self.labels, "")
        yield integrity("", [fault for key in self.labels for fault in peak_faults(self.labels[key], self.peaks[key])])
        yield coverage_check(self.injection, [span for key in self.labels for span in self._spans(key)], "")
        if self.table.by_area:
            rule = Rule("total_area", "", say("Total area"), say("check the injection and the detector"))
            yield rule.measure(self._total_area(), Bounds(low=0, strict=True))
        for key, curve in self.curves.items():
            if self.areas[key] and (level := self._level(key, self.areas[key])) is not None:
                amounts = [point.amount for point in curve.points]
                most = Bounds(high=self.table.definition["range_percent"])
                yield _RANGE.measure(100 * level / max(amounts), most, curve.label)
                if curve.intercept:
                    yield _LOW.measure(100 * level / min(amounts), Bounds(low=100), curve.label)

    def drawn(self, named: NamedPeak) -> NamedPeak:
        key = self.table.key_of(named.key, named.peak)
        return named if key == UNKNOWN else NamedPeak(named.peak, key, self.labels[key], named.doubtful)

    def _value(self, key: str, area: float) -> float | None:
        if self.table.by_area:
            return 100 * area * self._factor(key) / total if (total := self._total_area()) > 0 else None
        level, fields = self._level(key, area), self.injection.fields
        return None if level is None else level * fields.get("internal_standard_amount", 1) * fields["dilution_factor"]

    def _level(self, key: str, area: float) -> float | None:
        """As read from the line. No peak is no amount, whatever the intercept."""
        per_area = self.areas[self.table.internal] if self.table.internal else 1.0
        if key not in self.curves or per_area <= 0:
            return None
        return max(self.curves[key].slope * area / per_area + self.curves[key].intercept, 0.0) if area > 0 else 0.0

    def _factor(self, key: str) -> float:
        return float(self.table.rows.get(key, {}).get("response_factor", 1.0))

    def _total_area(self) -> float:
        return sum(area * self._factor(key) for key, area in self.areas.items())

    def _least(self, key: str) -> str:
        """The limit holds for what was injected."""
        limit = self.table.rows.get(key, {}).get("report_limit", 0) * self.injection.fields.get("dilution_factor", 1)
        return np.format_float_positional(limit, precision=6, fractional=False, trim="-") if limit else ""

    def _whole(self, key: str) -> bool:
        """Whether all that the result rests on was recorded; while the run goes on, whether it has eluted."""
        if self.injection.running:
            return bool(self.peaks[key]) or all(was_recorded(self.injection, span) for span in self._spans(key))
        keys = list(self.peaks) if self.table.by_area else [key, *filter(None, [self.table.internal])]
        return not any(peak_faults("", self.peaks[one]) for one in keys) and all(
            was_recorded(self.injection, span) for one in keys for span in self._spans(one)
        )

    def _spans(self, key: str) -> list[Span]:
        first_s, last_s = _START_SHARE * self.length_s, _END_SHARE * self.length_s
        if key == UNKNOWN:
            return [(first_s, last_s)]
        if key in self.table.groups:
            start_s, end_s = self.table.groups[key]
            return [(max(start_s, first_s), min(end_s or last_s, last_s))]
        return [search_span(self.found, key)] if self.peaks[key] or key in self.found.expected_s else []

    def _matters(self, doubt: Doubt) -> bool:
        """Unless the peak is too small to show under any of its possible names."""
        for key in filter(None, doubt.keys):
            value = self._value(key, doubt.peak.area)
            if value is None or value >= (float(self._least(key) or 0) or 10 ** -self.table.definition["decimals"] / 2):
                return True
        return False
