"""AIA/ANDI chromatography files (ASTM E1947), which are classic netCDF."""

import io
import warnings
from typing import Any

import numpy as np

from edge.formats.chromatogram import Reading, pick_channel
from edge.formats.csv_marks import SIMULATED
from edge.formats.headings import time_unit_in
from edge.formats.limits import check_points
from edge.formats.text import decode_loosely
from edge.formats.time_axis import TIME_UNITS_S
from methods.messages import InputError, say
from methods.trace import Floats

OVERLOAD_VARIABLE = "ordinate_overloaded"  # ours: the standard has no place for it
_NOT_GIVEN = -9999.0
_DEFAULT_FILLS = {"f": 9.969209968386869e36, "d": 9.969209968386869e36, "i": -2147483647, "h": -32767}
_MAX_READS = 200_000  # a real header takes about a thousand
_SLOWEST_INTERVAL_MIN = 0.1
_DAMAGED = say("this AIA/ANDI file is damaged or cut short: copy or export it again")


def recognises(data: bytes) -> bool:
    return data.startswith((b"CDF\x01", b"CDF\x02"))


def read(data: bytes, channel: str | None) -> Reading:
    attributes, variables = _open(data)
    is_mass_spectrum = "ordinate_values" not in variables
    signal = _values(variables, "total_intensity" if is_mass_spectrum else "ordinate_values")
    if len(signal) == 0:
        raise InputError(say("this netCDF file holds no trace: export it as AIA/ANDI with the raw data"))
    retention_unit = _text(attributes.get("retention_unit") or attributes.get("retention_units"))
    stated_unit = "s" if is_mass_spectrum else time_unit_in(retention_unit)
    times, time_unit = _times(variables, len(signal), stated_unit)
    flags = _values(variables, OVERLOAD_VARIABLE)
    names = ["TIC" if is_mass_spectrum else _text(attributes.get("detector_name"))]
    return Reading(
        format="AIA/ANDI",
        times=times,
        time_unit=time_unit,
        usual_time_unit="s",
        signal=signal,
        unit=_text(attributes.get("detector_unit") or attributes.get("detector_units")),
        channels=names,
        chosen=pick_channel(names, channel),
        overloaded=flags > 0 if len(flags) == len(signal) else None,
        simulated=_text(attributes.get("experiment_title")).startswith(SIMULATED),
    )


def unrounded(single: float) -> float:
    """A single-precision 0.4 is 0.4000000060, which would add up over a long run."""
    return float(f"{single:.7g}")


def _times(variables: dict[str, Any], count: int, unit: str | None) -> tuple[Floats, str | None]:
    """Vendors' uniform_sampling_flag is unreliable, so listed times are used wherever there are any."""
    interval = _scalar(variables, "actual_sampling_interval")
    for name in ("raw_data_retention", "scan_acquisition_time"):
        listed = _values(variables, name)
        if len(listed) == count and listed[-1] > listed[0]:
            return listed, unit
    if not interval > 0:
        raise InputError(say("the file gives neither a sampling interval nor times: export it again"))
    if unit == "min" and interval >= _SLOWEST_INTERVAL_MIN:
        unit = None  # no detector is that slow: here the unit is only the peak table's
    scale = TIME_UNITS_S[unit] if unit else 1.0
    delay = np.nan_to_num(_scalar(variables, "actual_delay_time"))
    return unrounded(delay * scale) + np.arange(count) * unrounded(interval * scale), "s" if unit else None


def _values(variables: dict[str, Any], name: str) -> Floats:
    """Scaled, with NaN where nothing was written. Empty if the variable is absent."""
    if name not in variables:
        return np.empty(0)
    raw, attributes = variables[name]
    if raw.dtype.kind not in "if" or raw.size != max(raw.shape, default=1):
        raise InputError(_DAMAGED)
    check_points(raw.size)
    values: Floats = raw.astype(np.float64).ravel()
    fills = (_DEFAULT_FILLS.get(raw.dtype.char, np.nan), _number(attributes.get("_FillValue"), np.nan))
    values[np.isin(values, fills)] = np.nan
    return values * _number(attributes.get("scale_factor"), 1.0) + _number(attributes.get("add_offset"), 0.0)


def _scalar(variables: dict[str, Any], name: str) -> float:
    values = _values(variables, name)
    return float(values[0]) if len(values) and values[0] != _NOT_GIVEN else np.nan


def _number(attribute: object, default: float) -> float:
    return float(attribute) if isinstance(attribute, np.integer | np.floating) else default


def _text(attribute: object) -> str:
    return decode_loosely(attribute.partition(b"\0")[0])[0].strip() if isinstance(attribute, bytes) else ""


def _open(data: bytes) -> tuple[dict[str, Any], dict[str, Any]]:
    """The global attributes, and each variable's data and attributes."""
    from scipy.io import netcdf_file

    class Parsed(netcdf_file):  # type: ignore[misc]
        def __del__(self) -> None:
            """There is nothing to close, and SciPy's own would trip over attributes that shadow its members."""

    try:
        with warnings.catch_warnings(action="ignore"):
            file = Parsed(_MeteredFile(data), mmap=False)
        variables = {name: (np.asarray(found.data), dict(found._attributes)) for name, found in file.variables.items()}
        return dict(file._attributes), variables
    except Exception:  # SciPy trusts the header, and fails in many ways where that is wrong
        raise InputError(_DAMAGED) from None


class _MeteredFile(io.BytesIO):
    """Stops a header that claims endless entries, or the same bytes for many variables."""

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._bytes_left = 2 * len(data)
        self._reads_left = _MAX_READS

    def read(self, size: int | None = -1, /) -> bytes:
        chunk = super().read(size)
        self._bytes_left -= len(chunk)
        self._reads_left -= 1
        if self._bytes_left < 0 or self._reads_left < 0:
            raise EOFError
        return chunk
