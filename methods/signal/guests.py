"""Narrow peaks on a far broader one. They hide its curvature and its flanks, so they are lifted off first."""

import numpy as np

from methods.signal.cores import Core
from methods.signal.regions import Region
from methods.signal.samples import Samples
from methods.signal.tops import GUEST_RATIO

_REACH = 5  # sigmas from the centre to each limit
_SHORE = 3  # sigmas beyond each limit, through which the broad peak is fitted
_HOST_REACH = 3.5  # of the broad peak's sigmas
_MISFIT = 0.003  # of the narrow peak's height


def lift_guests(samples: Samples, cores: list[Core]) -> list[Region]:
    regions: list[Region] = []
    for index, core in enumerate(cores):
        if core.is_guest or any(_hosts(other, core) for other in cores[max(0, index - 1) : index + 2]):
            region = _rider(samples, core)
            if region and not (regions and regions[-1].end_s > region.start_s):
                regions.append(region)
    return regions


def _hosts(broad: Core, narrow: Core) -> bool:
    return (
        broad.sigma > GUEST_RATIO * narrow.sigma
        and broad.height > narrow.height
        and abs(broad.centre - narrow.centre) < _HOST_REACH * broad.sigma
    )


def _rider(samples: Samples, core: Core) -> Region | None:
    """On a cubic through the trace at both sides. None if something else is going on there."""
    inner, outer = _REACH * core.sigma + 1, (_REACH + _SHORE) * core.sigma + 4
    if core.centre < outer or core.centre + outer > len(samples.values) - 1:
        return None
    places = np.arange(round(core.centre - outer), round(core.centre + outer) + 1)
    places = places[np.abs(places - core.centre) >= inner]
    offsets, values = (places - core.centre) / inner, samples.values[places]
    powers = np.vander(offsets, 4)
    cubic = np.linalg.solve(powers.T @ powers, powers.T @ values)
    misfit = values - powers @ cubic
    if (misfit @ misfit / len(misfit)) ** 0.5 > _MISFIT * core.height + 2 * samples.noise:
        return None
    along = np.linspace(-1, 1, 17)
    times_s = map(samples.time_at, (core.centre + inner * along).tolist())
    baseline = list(zip(times_s, np.polyval(cubic, along).tolist(), strict=True))
    return Region(baseline, "TT", (samples.time_at(core.left), samples.time_at(core.right)), rider=True)
