"""What a format's reader finds, and the checks that make it a trace."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from edge.formats.headings import canonical_unit
from edge.formats.limits import check_points
from edge.formats.text import excerpt
from edge.formats.time_axis import TIME_UNITS_S, evenly_spaced, likeliest_unit
from methods.messages import InputError, Message, say
from methods.trace import Floats, Trace

_MIN_POINTS = 3
# Far beyond any instrument, and small enough that squares and sums stay finite.
_MAX_SIGNAL = 1e30
_MAX_TIME_S = 1e10
_MIN_STEP_S = 1e-6
_UNIT_NAMES = {"ms": say("milliseconds"), "s": say("seconds"), "min": say("minutes"), "h": say("hours")}


@dataclass(frozen=True)
class Chromatogram:
    """`notes` tell whatever was assumed or left out, and are meant to be shown."""

    trace: Trace
    format: str
    channel: str
    channels: tuple[str, ...]
    notes: tuple[Message, ...]


@dataclass(kw_only=True)
class Reading:
    """One channel as its file gives it, not yet checked."""

    format: str
    times: Floats
    time_unit: str | None  # None: the file does not say
    signal: Floats
    unit: str = ""
    channels: Sequence[str] = ("1",)
    chosen: int = 0
    usual_time_unit: str | None = None  # the format's habit, for when the file does not say
    lines: NDArray[np.int32] | None = None  # of each point, in a text file
    overloaded: NDArray[np.bool_] | None = None
    simulated: bool = False
    notes: list[Message] = field(default_factory=list)


def pick_channel(names: Sequence[str], wanted: str | None) -> int:
    """By whole name, else by number from 1, else by a part of just one name. The first unless told."""
    key = (wanted or "").strip().casefold()
    if not key:
        return 0
    folded = [name.casefold() for name in names]
    numbers = [str(number) for number in range(1, len(names) + 1)]
    for known in (folded, numbers):
        if key in known:
            return known.index(key)
    partial = [index for index, name in enumerate(folded) if key in name]
    if len(partial) == 1 and not (key.isdigit() and len(key) < 3):
        return partial[0]
    message = say(
        "“{name}” does not name one channel: choose from {names}", name=excerpt(wanted or ""), names=_listed(names)
    )
    raise InputError(message, field="channel")


def check_count(found: int, stated: float, *, place: str = "", slack: int = 0) -> None:
    if abs(found - stated) > slack:
        message = say(
            "the header promises {stated:.0f} points but the file holds {found}: copy or export it again",
            stated=stated,
            found=found,
        )
        raise InputError(message, place=place)


def finish(reading: Reading, time_unit: str | None) -> Chromatogram:
    check_points(len(reading.signal))
    if np.count_nonzero(~np.isnan(reading.signal)) < _MIN_POINTS:
        raise InputError(say("the file holds fewer than {count} points: export the whole trace", count=_MIN_POINTS))
    out_of_range = say("a time or signal is missing or beyond any instrument's range: export the file again")
    _require(reading, (np.abs(reading.times) < _MAX_TIME_S) & ~(np.abs(reading.signal) > _MAX_SIGNAL), out_of_range)
    times = _rising_times(reading)
    time_s = times * TIME_UNITS_S[_settle_time_unit(reading, times, time_unit)]
    _require(reading, np.diff(time_s, prepend=-np.inf) > _MIN_STEP_S, out_of_range)

    if lost := int(np.isnan(reading.signal).sum()):
        reading.notes.append(say("Points with no value, kept as gaps: {count}.", count=lost))
    channels = tuple(excerpt(name) or str(number) for number, name in enumerate(reading.channels, 1))
    if len(channels) > 1:
        reading.notes.append(
            say(
                "Channel {name} was read; the file has {names}.", name=channels[reading.chosen], names=_listed(channels)
            )
        )
    signal = np.ascontiguousarray(reading.signal)
    trace = Trace(time_s, signal, canonical_unit(reading.unit), reading.overloaded, reading.simulated)
    return Chromatogram(trace, reading.format, channels[reading.chosen], channels, tuple(reading.notes))


def _rising_times(reading: Reading) -> Floats:
    rising = np.diff(reading.times, prepend=-np.inf) > 0
    if not rising.all() and (even := evenly_spaced(reading.times)) is not None:
        reading.notes.append(say("The times are rounded so coarsely that some repeat; they were spaced evenly."))
        return even
    _require(reading, rising, say("the time does not rise here: a file must hold one run, in order of time"))
    return reading.times


def _settle_time_unit(reading: Reading, times: Floats, given: str | None) -> str:
    if reading.time_unit:
        if given and given != reading.time_unit:
            stated = _UNIT_NAMES[reading.time_unit]
            reading.notes.append(say("The file states its own time unit ({unit}), which was used.", unit=stated))
        return reading.time_unit
    if given:
        return given
    assumed = reading.usual_time_unit or likeliest_unit(times)
    reading.notes.append(
        say(
            "The file states no time unit. Assumed: {unit}, so the run lasts {length_min:.1f} min. "
            "If that is wrong, set the time unit (--time-unit).",
            unit=_UNIT_NAMES[assumed],
            length_min=(times[-1] - times[0]) * TIME_UNITS_S[assumed] / 60,
        )
    )
    return assumed


def _require(reading: Reading, good: NDArray[np.bool_], message: Message) -> None:
    if not good.all():
        index = int(np.argmin(good))
        place = f"point {index + 1}" if reading.lines is None else f"line {reading.lines[index]}"
        raise InputError(message, place=place)


def _listed(names: Sequence[str]) -> list[str]:
    shown = [excerpt(name) for name in names[:12]]
    return [*shown, "…"] if len(names) > len(shown) else shown
