"""The best order-preserving pairing of compounds with peaks, and how near the other pairings come to it."""

from dataclasses import dataclass

import numpy as np

from methods.trace import Floats


@dataclass(frozen=True)
class Alignment:
    total: float
    hypothesis: int
    pairs: dict[int, int]  # peak -> compound
    # The best total with the peak (column) as the compound (row); the last row leaves the peak unknown.
    alternatives: Floats


def align(gains: Floats, priors: Floats) -> Alignment:
    """`gains[hypothesis, compound, peak]` is what one pair earns; leaving either unpaired earns nothing."""
    before = _best_totals(gains) + priors[:, None, None]
    after = _best_totals(gains[:, ::-1, ::-1])[:, ::-1, ::-1]
    paired = (before[:, :-1, :-1] + gains + after[:, 1:, 1:]).max(axis=0)
    unknown = (before[:, :, :-1] + after[:, :, 1:]).max(axis=(0, 1))
    best = int(before[:, -1, -1].argmax())
    return Alignment(float(before[best, -1, -1]), best, _trace_back(before[best]), np.vstack([paired, unknown]))


def _best_totals(gains: Floats) -> Floats:
    """`[hypothesis, c, p]` is the most that the first c compounds can earn among the first p peaks."""
    hypotheses, compounds, peaks = gains.shape
    totals = np.zeros((hypotheses, compounds + 1, peaks + 1))
    for compound in range(compounds):
        earlier = totals[:, compound]
        either = np.maximum(earlier[:, 1:], earlier[:, :-1] + gains[:, compound])
        totals[:, compound + 1, 1:] = np.maximum.accumulate(either, axis=1)
    return totals


def _trace_back(totals: Floats) -> dict[int, int]:
    pairs = {}
    compound, peak = totals.shape[0] - 1, totals.shape[1] - 1
    while compound and peak:
        if totals[compound, peak] == totals[compound, peak - 1]:
            peak -= 1
        elif totals[compound, peak] == totals[compound - 1, peak]:
            compound -= 1
        else:
            compound, peak = compound - 1, peak - 1
            pairs[peak] = compound
    return pairs
