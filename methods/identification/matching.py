"""Names all the peaks of a chromatogram at once, under the retention drift that explains them best.

Scores are logarithms of odds. A pair earns most at the expected time and nothing at the edge of the window;
a drift costs by its size. A peak is doubtful when another naming of it scores nearly as well.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from methods.identification.alignment import align
from methods.messages import Message
from methods.results import NamedPeak
from methods.signal.model import Edit, Peak
from methods.trace import Floats

_MATCH = 4.5  # so a window is three standard deviations
_CLEAR_MARGIN = 2.0  # odds of about 7 to 1
_REFERENCE_BONUS = 4.0
_MAIN_BONUS = 12.0
_ASSIGNED_WEIGHT = 12.0  # the most that one assignment can pull on the drift
_WINDOW_SHARE = 0.015
_FARTHEST, _FAR_STEP, _FAR_COST = 0.3, 0.004, 6.0  # of drifts too large to accept
_SHIFT_SHARE, _MOST_SHIFT_S = 0.015, 5.0  # the standard deviation of a late or early start


@dataclass(frozen=True)
class Expected:
    key: str
    rt_s: float
    # Half the window around the time, once corrected for drift. None: 1.5 % of it plus half the peak's width.
    window_s: float | None = None
    reference: bool = False  # sure to be there, so it anchors the drift
    main: bool = False  # among the largest peaks, and perhaps so overloaded that its apex moves


@dataclass(frozen=True)
class Doubt:
    peak: Peak
    keys: tuple[str, ...]  # what it could be, the chosen one first; "" is an unknown compound


@dataclass(frozen=True)
class Identification:
    peaks: tuple[NamedPeak, ...]  # every peak that was given, in its order
    expected_s: dict[str, float]  # corrected for drift, also of compounds that were not found
    doubts: tuple[Doubt, ...] = ()

    def peak(self, key: str) -> Peak | None:
        return next((named.peak for named in self.peaks if named.key == key), None)

    @property
    def unknown(self) -> list[Peak]:
        return [named.peak for named in self.peaks if not named.key]

    @property
    def certain(self) -> dict[str, Peak]:
        return {named.key: named.peak for named in self.peaks if named.key and not named.doubtful}


def identify(
    peaks: Sequence[Peak],
    expected: Sequence[Expected],
    labels: Mapping[str, Message],
    edits: Sequence[Edit] = (),
    drift: float = 0.08,
) -> Identification:
    """`peaks` are in time order. `labels` has every compound that an `assign` edit may name.

    `drift` is the largest relative change of all times that is accepted; beyond it every name is doubtful.
    """
    assigned = _assignments(peaks, edits, labels)
    names: dict[int, tuple[str, ...]] = {index: (key,) for index, key in assigned.items()}
    scale, shift_s = 1.0, 0.0
    if peaks and expected:
        scale, shift_s, matched = _match(peaks, sorted(expected, key=lambda item: item.rt_s), assigned, drift)
        names |= matched
    keys = [names.get(index, ("",)) for index in range(len(peaks))]
    pairs = list(zip(peaks, keys, strict=True))
    return Identification(
        tuple(NamedPeak(peak, could[0], labels.get(could[0]), len(could) > 1) for peak, could in pairs),
        {item.key: item.rt_s * scale + shift_s for item in expected},
        tuple(Doubt(peak, could) for peak, could in pairs if len(could) > 1),
    )


def _assignments(peaks: Sequence[Peak], edits: Sequence[Edit], labels: Mapping[str, Message]) -> dict[int, str]:
    """A later edit overrules an earlier one of the same peak or compound."""
    assigned: dict[int, str] = {}
    for edit in edits:
        covering = [index for index, peak in enumerate(peaks) if peak.start_s <= edit.time_s <= peak.end_s]
        if edit.kind != "assign" or not covering:
            continue
        # A rider lies inside the peak that it rides on.
        index = min(covering, key=lambda index: peaks[index].end_s - peaks[index].start_s)
        key = edit.name if edit.name in labels else ""
        assigned = {other: name for other, name in assigned.items() if not key or name != key} | {index: key}
    return assigned


def _match(
    peaks: Sequence[Peak], expected: Sequence[Expected], assigned: Mapping[int, str], drift: float
) -> tuple[float, float, dict[int, tuple[str, ...]]]:
    """The drift's scale and shift, and what each peak that nobody assigned could be."""
    rows = [row for row, item in enumerate(expected) if item.key not in assigned.values()]
    columns = [column for column in range(len(peaks)) if column not in assigned]
    anchors = [(row, column) for column, key in assigned.items() for row, e in enumerate(expected) if e.key == key]
    bonuses = _bonuses(peaks, expected)
    searches = list(_drifts(expected, drift))
    alignments = []
    for scales, shift_s, priors in searches:
        misfits = _misfits(peaks, expected, scales, shift_s)
        pull = sum(np.minimum(misfits[:, row, column], _ASSIGNED_WEIGHT) for row, column in anchors)
        alignments.append(align((_MATCH + bonuses - misfits)[:, rows][:, :, columns], priors - pull))
    (scales, shift_s, _), best = max(zip(searches, alignments, strict=True), key=lambda pair: pair[1].total)
    scale = float(scales[best.hypothesis])
    near = np.max([alignment.alternatives for alignment in alignments], axis=0) > best.total - _CLEAR_MARGIN
    if abs(scale - 1) > drift + _FAR_STEP / 2:
        near[-1] = True  # every name is then only an offer
    keys = [*(expected[row].key for row in rows), ""]
    names = {}
    for place, column in enumerate(columns):
        chosen = best.pairs.get(place, len(rows))
        names[column] = (keys[chosen], *(keys[row] for row in np.flatnonzero(near[:, place]) if row != chosen))
    return scale, shift_s, names


def _drifts(expected: Sequence[Expected], drift: float) -> Iterator[tuple[Floats, float, Floats]]:
    """Scales to try, the shift that goes with them, and what each costs.

    Scales beyond `drift` are tried too: left out, such a run could fit a lesser drift with its peaks misnamed.
    """
    shift_sd_s = min(_SHIFT_SHARE * float(np.median([item.rt_s for item in expected])), _MOST_SHIFT_S)
    steps = np.linspace(-3, 3, 65)
    beyond = np.arange(drift + _FAR_STEP, _FARTHEST, _FAR_STEP)
    for shift in np.linspace(-3, 3, 13):
        scales, costs = 1 + steps * drift / 3, steps**2 / 2
        if shift == 0:
            scales = np.concatenate([scales, 1 - beyond, 1 + beyond])
            costs = np.concatenate([costs, np.full(2 * len(beyond), _FAR_COST)])
        yield scales, float(shift * shift_sd_s), -costs - shift**2 / 2


def _misfits(peaks: Sequence[Peak], expected: Sequence[Expected], scales: Floats, shift_s: float) -> Floats:
    """What the distance from the expected time costs, by [scale, compound, peak]."""
    half_widths_s = np.array([peak.width_half_s / 2 for peak in peaks])
    clipped = np.array([peak.clipped for peak in peaks])
    windows_s = np.array(
        [
            np.full(len(peaks), item.window_s) if item.window_s else _WINDOW_SHARE * item.rt_s + half_widths_s
            for item in expected
        ]
    )
    # Any point of an overloaded peak's top could be its true time.
    slack_s = np.array([half_widths_s * (clipped | item.main) for item in expected])
    times_s = np.outer(scales, [item.rt_s for item in expected]) + shift_s
    distances_s = np.abs(times_s[:, :, None] - np.array([peak.rt_s for peak in peaks]))
    misfits: Floats = _MATCH * (np.maximum(distances_s - slack_s, 0) / windows_s) ** 2
    return misfits


def _bonuses(peaks: Sequence[Peak], expected: Sequence[Expected]) -> Floats:
    """By [compound, peak]. Size speaks a little for any compound, more for a reference, most for a main one."""
    sizes = np.log(np.maximum([peak.area for peak in peaks], np.finfo(float).tiny))
    plain = np.clip(0.4 * (sizes - np.median(sizes)), -1.5, 1.0)
    reference = _REFERENCE_BONUS + 2 * plain
    main = np.maximum(_MAIN_BONUS + 2 * (sizes - sizes.max()), plain)
    return np.array([main if item.main else reference if item.reference else plain for item in expected])
