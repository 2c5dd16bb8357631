// The first view of a run: what matters fills the plot, and a solvent or main peak goes off its top.

const DWARFS = 6;
const MOST_CUT_OFF = 3;
const CLEAR_OF_NOISE = 20;
const QUIET_STEPS = 150;

/** The level at which the plot may end. */
export function ceiling(series, { peaks, regions }) {
  const top = (start, end) => Math.max(...series.outline(start, end, 50).map(([, value]) => value).filter(Number.isFinite));
  if (regions.length) {
    const tops = regions.map((region) => [top(region.start_s, region.end_s), region.start_level]);
    const [highest, base] = tops.sort((a, b) => b[0] - a[0])[0];
    return highest > base ? base + 1.25 * (highest - base) : Infinity;
  }
  const clear = peaks.filter((peak) => peak.height > 0 && (peak.key || peak.signal_to_noise > CLEAR_OF_NOISE));
  clear.sort((a, b) => b.height - a.height);
  const first = clear.findIndex((peak, rank) => rank > 0 && clear[rank - 1].height > DWARFS * peak.height);
  // Most peaks must gain by it: one trace peak is no reason to cut off the rest.
  if (first < 0 || first > MOST_CUT_OFF || clear.length - first <= first) return Infinity;
  return Math.max(...clear.slice(first).map((peak) => series.valueAt(peak.rt_s) + 0.35 * peak.height));
}

/** The times that hold every peak, or null if that is most of the run. */
export function busySpan({ peaks, regions }, [first, last]) {
  if (regions.length || peaks.length < 2) return null;
  const [start, end] = [Math.min(...peaks.map((peak) => peak.start_s)), Math.max(...peaks.map((peak) => peak.end_s))];
  const margin = 0.08 * (end - start);
  const span = [Math.max(start - margin, first), Math.min(end + margin, last)];
  return span[1] - span[0] < 0.75 * (last - first) ? span : null;
}

/** The least height of a growing plot, so that a quiet baseline looks quiet. */
export function quietRange(series) {
  const count = Math.max(Math.min(series.length - 1, 200), 0);
  const steps = Array.from({ length: count }, (_, index) => Math.abs(series.value(index + 1) - series.value(index)));
  const sorted = steps.filter((step) => step > 0).sort((a, b) => a - b);
  return QUIET_STEPS * (sorted[sorted.length >> 1] ?? 0);
}
