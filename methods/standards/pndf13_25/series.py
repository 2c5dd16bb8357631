"""The replicate injections of one gas, all with the cartridge or all without."""

import dataclasses
from collections.abc import Iterable, Sequence
from statistics import fmean

from msgspec.structs import replace

from methods.checks import Bounds, Rule, about, integrity, peak_faults, sampling_rate
from methods.identification.checks import Span, coverage_check, search_span, was_recorded
from methods.messages import Message, say
from methods.results import Calibration, Check
from methods.standards.pndf13_25 import rules
from methods.standards.pndf13_25.calibration import PRESSURE_KPA
from methods.standards.pndf13_25.peaks import LEAST_HEIGHT, Reading
from methods.standards.pndf13_25.terms import ALIPHATICS, AROMATICS, UNIT, lower_limit, measuring_range

_LABELS = {"aliphatics": ALIPHATICS, **AROMATICS}
_DETECTION = Rule(
    "detection_limit", "6", say("Detection limit"), say("lower the attenuation and inject again"), UNIT, digits=2
)
_WIDTH_PER_TIME = 0.045  # on a packed column of about 2500 plates
_ROUGH_FACTOR = 5  # the detection limit is an estimate, so it only warns until it is this many times too high


class Series:
    """Keys are those of the aromatics, and "aliphatics". Contents are in mg/m³ as methane, at 20 °C."""

    def __init__(self, name: Message, readings: Sequence[Reading], calibration: Calibration) -> None:
        self.name = name
        self.count = rules.finished(reading.injection for reading in readings)
        # A run in progress lacks its later peaks, so it stands in only while there is no finished one.
        self.readings = [reading for reading in readings if not reading.injection.running] or list(readings)
        self._factor = calibration.curves[0].slope
        self._pressure_kpa = calibration.constants[PRESSURE_KPA]

    def contents(self, key: str) -> list[float]:
        return [self.content_of(reading, sum(peak.area for peak in reading.peaks(key))) for reading in self.readings]

    def content_of(self, reading: Reading, area: float) -> float:
        return self._factor * rules.reduced_area(reading.injection, area, self._pressure_kpa)

    def mean(self, key: str) -> float | None:
        """None without an injection, or where a peak is damaged or could have been missed."""
        damaged = any(
            peak_faults(key, reading.peaks(key)) or not was_recorded(reading.injection, _span_s(reading, key))
            for reading in self.readings
            if not reading.injection.running
        )
        return None if damaged or not self.readings else fmean(self.contents(key))

    def checks(self, scales: dict[str, float]) -> list[Check]:
        """`scales` turn the contents that results rest on into those results, which shows what is in range."""
        checks = rules.too_few(self.name, self.count)
        measured = [key for key, scale in scales.items() if self._is_in_range(key, scale)]
        for key in measured:
            checks += rules.spread(self._subject(key), self.contents(key))
        checks += self._detection_limit(scales)
        return checks + rules.signal_to_noise(
            (self._subject(key), max(reading.peaks(key), key=lambda peak: peak.height))
            for key in measured
            for reading in self.readings
            if reading.peaks(key)
        )

    def _detection_limit(self, scales: dict[str, float]) -> list[Check]:
        """Would an absent peak have been seen at the lower limit of the range?"""
        least = [
            (scale * self.content_of(reading, _least_area(reading, key)), key)
            for key, scale in scales.items()
            for reading in self.readings
            if self.count and not reading.peaks(key)
        ]
        if not least:
            return []
        mg_m3, key = max(least)
        rule = dataclasses.replace(_DETECTION, advice=mg_m3 <= _ROUGH_FACTOR * lower_limit(key))
        return [rule.measure(mg_m3, Bounds(high=lower_limit(key)), self._subject(key))]

    def _subject(self, key: str) -> Message:
        return say("{peak} ({series})", peak=_LABELS[key], series=self.name) if key == "aliphatics" else _LABELS[key]

    def _is_in_range(self, key: str, scale: float) -> bool:
        """By the mean; but a large peak in only one injection must not hide in a small mean."""
        contents = [scale * content for content in self.contents(key)]
        if not contents:
            return False
        # However large the aliphatics are, the unsaturates are a difference of them, which may be in range.
        bounds = Bounds(low=lower_limit(key)) if key == "aliphatics" else measuring_range(key)
        return fmean(contents) in bounds or fmean(contents) < lower_limit(key) < max(contents) / 2


def record_checks(needs: Iterable[tuple[Reading, Sequence[str]]]) -> list[Check]:
    """Is the signal whole wherever these injections' peaks are, or would have been?"""
    faults: list[Message] = []
    coverages = []
    traces = []
    for reading, keys in needs:
        injection = reading.injection
        traces.append(injection.trace)
        faults += [
            about(injection.name, fault) for key in keys for fault in peak_faults(_LABELS[key], reading.peaks(key))
        ]
        coverage = coverage_check(injection, [_span_s(reading, key) for key in keys], "9")
        coverages.append(
            replace(coverage, message=about(injection.name, coverage.message)) if coverage.invalidates else coverage
        )
    return [
        sampling_rate("6", traces),
        integrity("10", faults),
        *([check for check in coverages if check.invalidates] or coverages[:1]),
    ]


def _least_area(reading: Reading, key: str) -> float:
    return LEAST_HEIGHT * reading.injection.integration.noise * _WIDTH_PER_TIME * fmean(_span_s(reading, key))


def _span_s(reading: Reading, key: str) -> Span:
    return reading.aliphatic_span_s if key == "aliphatics" else search_span(reading.aromatics, key)
