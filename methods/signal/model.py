"""What goes into the integrator and what comes out. All of it is stored as JSON."""

from typing import Literal

from msgspec import Struct

EventKind = Literal[
    "off", "valley_to_valley", "hold_baseline", "skim", "negative_peaks", "min_area", "min_height", "group"
]
EditKind = Literal["move_start", "move_end", "move_baseline", "split", "merge", "add", "delete", "marker", "assign"]


class Event(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A timed integration event, in force from `start_s` to `end_s` (None: the end of the run)."""

    kind: EventKind
    start_s: float = 0.0
    end_s: float | None = None
    value: float | None = None  # min_area, min_height
    name: str = ""  # a group's name; for skim, "tangent" or "exponential"


class Edit(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A person's correction, replayed in order on the raw data. `time_s` picks the peak that covers it.

    move_start, move_end  the limit goes to `to_s`
    move_baseline         the baseline runs from `start_level` to `end_level` (None: as it was)
    split                 a drop line at `time_s`
    merge                 the peaks from `time_s` to `to_s` become one
    add                   a peak from `time_s` to `to_s`
    delete                the peak goes
    marker                the method's marker `name` goes to `time_s`, and a baseline point to `start_level`
    assign                the peak is compound `name`; an empty name makes it unknown

    The last two are for the method; the integrator passes over them.
    """

    kind: EditKind
    time_s: float
    to_s: float | None = None
    start_level: float | None = None
    end_level: float | None = None
    name: str = ""


class Peak(Struct, frozen=True, kw_only=True):
    rt_s: float
    area: float
    height: float
    start_s: float
    end_s: float
    # (time_s, level) from start to end: two points, or more under a curved skim.
    baseline: tuple[tuple[float, float], ...]
    # How it starts and ends: B baseline, V valley drop line, S shoulder drop line, T skim, H held, M manual.
    code: str
    width_half_s: float
    tailing: float | None = None
    plates: float | None = None
    resolution: float | None = None  # from the peak before
    signal_to_noise: float | None = None
    clipped: bool = False
    has_gap: bool = False
    cut_off: bool = False  # the trace starts or ends inside it
    negative: bool = False
    manual: bool = False
    group: str = ""


class Integration(Struct, frozen=True):
    peaks: tuple[Peak, ...]
    noise: float  # standard deviation, in the signal's unit
    drift_per_s: float = 0.0
