"""A trace and its peak table as an AIA/ANDI file (ASTM E1947, categories 1 and 2)."""

import io
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edge.formats.aia import OVERLOAD_VARIABLE, unrounded
from edge.formats.csv_marks import SIMULATED
from methods.signal.model import Peak
from methods.trace import Trace

_STRING_SIZES = (2, 4, 8, 12, 16, 32, 64, 128, 255)
_EVEN_WITHIN_STEPS = 0.02


def write_cdf(
    trace: Trace,
    peaks: Sequence[Peak] = (),
    sample: str = "",
    injected_at: datetime | None = None,
    names: Sequence[str] = (),
) -> bytes:
    """`names` has one for each peak, or none. Text is UTF-8, and a lost sample is NaN."""
    from scipy.io import netcdf_file

    buffer = io.BytesIO()
    with netcdf_file(buffer, "w") as file:
        file.createDimension("point_number", len(trace) or None)
        for size in _STRING_SIZES:
            file.createDimension(f"_{size}_byte_string", size)
        for name, text in _attributes(trace, bool(peaks), sample, injected_at).items():
            if text:
                setattr(file, name, text.encode(errors="replace"))
        _write_trace(file, trace)
        if peaks:
            _write_peaks(file, peaks, names or [""] * len(peaks))
        file.flush()
        return buffer.getvalue()


def _attributes(trace: Trace, has_peaks: bool, sample: str, injected_at: datetime | None) -> dict[str, str]:
    return {
        "dataset_completeness": "C1+C2" if has_peaks else "C1",
        "aia_template_revision": "1.0",
        "netcdf_revision": "3",
        "dataset_origin": "PeakPi",
        "experiment_title": SIMULATED if trace.simulated else "",
        "injection_date_time_stamp": _time_stamp(injected_at) if injected_at else "",
        "sample_name": sample,
        "detector_name": f"{SIMULATED} detector" if trace.simulated else "",
        "detector_unit": trace.unit,
        "retention_unit": "seconds",
    }


def _time_stamp(moment: datetime) -> str:
    return (moment if moment.tzinfo else moment.astimezone()).strftime("%Y%m%d%H%M%S%z")


def _write_trace(file: Any, trace: Trace) -> None:
    points = ("point_number",)
    ordinates = _put(file, "ordinate_values", trace.signal, points)
    interval_s = _even_interval_s(trace)
    ordinates.uniform_sampling_flag = b"N" if interval_s is None else b"Y"
    if len(trace) == 0:
        return
    if interval_s is None:
        _put(file, "raw_data_retention", trace.time_s, points, "d")  # single precision would blur a long run's times
    else:
        _put(file, "actual_sampling_interval", interval_s)
    _put(file, "actual_delay_time", trace.time_s[0])
    _put(file, "actual_run_time_length", trace.time_s[-1] - trace.time_s[0])
    if not np.isnan(trace.signal).all():
        _put(file, "detector_maximum_value", np.nanmax(trace.signal))
        _put(file, "detector_minimum_value", np.nanmin(trace.signal))
    if trace.overloaded is not None:
        _put(file, OVERLOAD_VARIABLE, trace.overloaded, points, "b")


def _even_interval_s(trace: Trace) -> float | None:
    """The interval, if a reader would get the true times from it."""
    if len(trace) < 2:
        return None
    interval_s = unrounded((trace.time_s[-1] - trace.time_s[0]) / (len(trace) - 1))
    even_s = unrounded(trace.time_s[0]) + np.arange(len(trace)) * interval_s
    return interval_s if np.abs(even_s - trace.time_s).max() <= _EVEN_WITHIN_STEPS * interval_s else None


def _write_peaks(file: Any, peaks: Sequence[Peak], names: Sequence[str]) -> None:
    file.createDimension("peak_number", len(peaks))
    total_area = sum(peak.area for peak in peaks) or 1.0
    rows = [_peak_figures(peak, total_area) for peak in peaks]
    for name in rows[0]:
        _put(file, name, [row[name] for row in rows], ("peak_number",))
    _put(file, "manually_reintegrated_peaks", [peak.manual for peak in peaks], ("peak_number",), "h")
    _put_texts(file, "peak_start_detection_code", [peak.code[:1] for peak in peaks], 2)
    _put_texts(file, "peak_stop_detection_code", [peak.code[1:] for peak in peaks], 2)
    longest = max(len(name.encode(errors="replace")) for name in names)
    _put_texts(file, "peak_name", names, 32 if longest < 32 else 255)


def _peak_figures(peak: Peak, total_area: float) -> dict[str, float]:
    sign = -1 if peak.negative else 1
    return {
        "peak_retention_time": peak.rt_s,
        "peak_start_time": peak.start_s,
        "peak_end_time": peak.end_s,
        "peak_width": peak.width_half_s,
        "peak_area": sign * peak.area,
        "peak_area_percent": 100 * peak.area / total_area,
        "peak_height": sign * peak.height,
        "baseline_start_time": peak.baseline[0][0],
        "baseline_start_value": peak.baseline[0][1],
        "baseline_stop_time": peak.baseline[-1][0],
        "baseline_stop_value": peak.baseline[-1][1],
    }


def _put(file: Any, name: str, values: ArrayLike, dimensions: tuple[str, ...] = (), kind: str = "f") -> Any:
    variable = file.createVariable(name, kind, dimensions)
    variable.data[...] = values
    return variable


def _put_texts(file: Any, name: str, texts: Sequence[str], size: int) -> None:
    """Each is cut at a whole character, leaving room for the zero that ends it."""
    cut = [text.encode(errors="replace")[: size - 1].decode(errors="ignore").encode() for text in texts]
    characters = np.array(cut, f"S{size}").view("S1").reshape(-1, size)
    _put(file, name, characters, ("peak_number", f"_{size}_byte_string"), "c")
