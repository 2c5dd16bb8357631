// Draws one frame of the chromatogram.
import { ticks } from "./figures.js";

const [INK, SOFT, GRID, BLUE, RED, OVEN] = ["#1b2229", "#55616c", "#e6eaee", "#14548c", "#b01919", "#a35a00"];
const REGION_FILLS = ["#c3d6ec", "#f0dfb9", "#cde5c8", "#e3d3ea"];
const [PEAK_FILL, SELECTED_FILL] = ["#dbe6f3", "#ffd98a"];
export const OVERLAY_COLOURS = ["#7b3fb0", "#0d7a5f", "#b0306e", "#5a6b00"];
const FONT_PX = 13;

export class Painter {
  /** `frame` has the plot's edges in pixels, its spans, and x(time) and y(level). */
  constructor(context, frame) {
    this.context = context;
    this.frame = frame;
    context.font = `${FONT_PX}px ${getComputedStyle(document.body).fontFamily}`;
    context.lineJoin = "round";
  }

  axes(timeTitle, unit) {
    const { left, right, top, bottom, start, end, low, high, x, y } = this.frame;
    for (const [level, text] of ticks(low, high, (bottom - top) / 45)) {
      this.#stroke([[left, y(level)], [right, y(level)]], GRID);
      this.#text(text, left - 5, y(level) + 4, SOFT, "right");
    }
    for (const [minute, text] of ticks(start / 60, end / 60, (right - left) / 70)) {
      this.#stroke([[x(60 * minute), top], [x(60 * minute), bottom]], GRID);
      if (x(60 * minute) < right - 45) this.#text(text, x(60 * minute), bottom + 16, SOFT, "center");
    }
    this.#text(timeTitle, right, bottom + 16, SOFT, "right");
    this.#text(unit, left - 5, top - 7, SOFT, "right");
  }

  oven(readings, title) {
    const { right, top, bottom, x } = this.frame;
    const temperatures = readings.map(([, celsius]) => celsius);
    const [low, high] = [Math.min(...temperatures) - 8, Math.max(...temperatures) + 2];
    const y = (celsius) => bottom - ((celsius - low) / (high - low)) * (bottom - top);
    for (const [celsius, text] of ticks(low, high, 4)) this.#text(text, right + 5, y(celsius) + 4, OVEN, "left");
    this.#text(`${title}, °C`, right + 34, top - 7, OVEN, "right");
    this.clipped(() => this.#stroke(readings.map(([time, celsius]) => [x(time), y(celsius)]), OVEN, 1, [2, 3]));
  }

  clipped(draw) {
    const { left, right, top, bottom } = this.frame;
    this.context.save();
    this.context.beginPath();
    this.context.rect(left, top, right - left, bottom - top);
    this.context.clip();
    draw();
    this.context.restore();
  }

  trace(points, colour = BLUE) {
    this.#stroke(this.#placed(points), colour, 1.4);
  }

  areas(series, { peaks, regions }, selected) {
    regions.forEach((region, index) => {
      const baseline = [[region.start_s, region.start_level], [region.end_s, region.end_level]];
      this.#area(series, baseline, REGION_FILLS[index % REGION_FILLS.length]);
    });
    for (const peak of peaks) this.#area(series, peak.baseline, peak === selected ? SELECTED_FILL : PEAK_FILL);
  }

  markers(markers) {
    const { top, bottom, start, end, x } = this.frame;
    for (const { name, time_s: time } of markers.filter((one) => one.time_s >= start && one.time_s <= end)) {
      this.#stroke([[x(time), top + 18], [x(time), bottom]], SOFT, 1, [4, 3]);
      this.#text(name, x(time), top + 13, INK, "center");
    }
  }

  /** Level if they all fit, else upright. The tallest come first; a name with no room is left for a closer view. */
  names(series, { peaks, regions }) {
    const { left, right, top, bottom, start, end, x, y } = this.frame;
    const wanted = [...peaks].sort((a, b) => b.height - a.height).map((peak) => [peak.label, peak.rt_s]);
    const names = [...regions.map((one) => [one.label, this.#highest(series, one)]), ...wanted]
      .filter(([label, time]) => label && time >= start && time <= end)
      .map(([label, time]) => ({ label, x: x(time), y: Math.min(y(series.valueAt(time)), bottom) - 5, width: this.context.measureText(label).width }));
    const crowded = names.some((one) => names.some((other) => one !== other && Math.abs(one.x - other.x) < (one.width + other.width) / 2 + 3));
    const taken = [];
    for (const name of names) {
      if (crowded && !regions.length) this.#upright(name, taken);
      else this.#text(name.label, Math.min(Math.max(name.x, left + name.width / 2), right - name.width / 2), Math.max(name.y, top + FONT_PX), INK, "center");
    }
  }

  #upright({ label, x, y, width }, taken) {
    const { left, right, top } = this.frame;
    // With no room above its peak, a name stands beside it.
    const foot = Math.max(y - 3, top + width + 2);
    const shifts = foot > y ? [0.8, -0.8] : [0, 0.5, -0.5, 1, -1];
    const clear = (place) => taken.every((box) => Math.abs(box.place - place) >= FONT_PX || box.foot < foot - width || foot < box.foot - box.width);
    const place = shifts.map((shift) => x + shift * FONT_PX).find((one) => one > left + 6 && one < right - 6 && clear(one));
    if (place === undefined) return;
    taken.push({ place, foot, width });
    if (foot <= y && place !== x) this.#stroke([[x, y + 3], [place, foot + 1]], SOFT, 0.7);
    this.context.save();
    this.context.translate(place, foot);
    this.context.rotate(-Math.PI / 2);
    this.#text(label, 0, 4, INK, "left");
    this.context.restore();
  }

  handles(handles) {
    for (const handle of handles) {
      const [x, y] = handle.place(this.frame);
      if (!handle.round) this.#stroke([[x, this.frame.top + 18], [x, this.frame.bottom]], RED, 0.7);
      this.context.beginPath();
      if (handle.round) this.context.arc(x, y, 7, 0, 2 * Math.PI);
      else this.context.rect(x - 6, y - 9, 12, 18);
      Object.assign(this.context, { fillStyle: "#fff", strokeStyle: RED, lineWidth: 2 });
      this.context.fill();
      this.context.stroke();
    }
  }

  cursor(time) {
    const { top, bottom, x } = this.frame;
    this.#stroke([[x(time), top], [x(time), bottom]], INK, 0.7);
  }

  #highest(series, region) {
    const points = series.outline(region.start_s, region.end_s, 60);
    return points.reduce((best, point) => (point[1] > best[1] ? point : best), [region.start_s, -Infinity])[0];
  }

  #area(series, baseline, fill) {
    const { start, end, x } = this.frame;
    const [from, to] = [baseline[0][0], baseline.at(-1)[0]];
    const [first, last] = [Math.max(from, start), Math.min(to, end)];
    if (last <= first) return;
    const inside = series.outline(first, last, x(last) - x(first)).filter(([time, value]) => time >= from && time <= to && !Number.isNaN(value));
    const ends = [from, to].map((time) => [time, series.valueAt(time)]);
    this.#path(this.#placed([ends[0], ...inside, ends[1], ...[...baseline].reverse()]));
    this.context.fillStyle = fill;
    this.context.fill();
    this.#stroke(this.#placed([ends[0], ...baseline, ends[1]]), RED);
  }

  #placed(points) {
    const { x, y } = this.frame;
    // A canvas drops lines whose ends are very far outside it.
    const near = (pixel) => Math.min(Math.max(pixel, -1e6), 1e6);
    return points.map(([time, level]) => [near(x(time)), near(y(level))]);
  }

  /** Broken where a sample was lost. */
  #path(pixels) {
    this.context.beginPath();
    let joined = false;
    for (const [x, y] of pixels) {
      if (!Number.isNaN(y)) this.context[joined ? "lineTo" : "moveTo"](x, y);
      joined = !Number.isNaN(y);
    }
  }

  #stroke(pixels, strokeStyle, lineWidth = 1, dashes = []) {
    this.#path(pixels);
    Object.assign(this.context, { strokeStyle, lineWidth });
    this.context.setLineDash(dashes);
    this.context.stroke();
    this.context.setLineDash([]);
  }

  #text(text, x, y, fillStyle, textAlign) {
    Object.assign(this.context, { fillStyle, textAlign, strokeStyle: "#fffc", lineWidth: 3 });
    this.context.strokeText(text, x, y);
    this.context.fillText(text, x, y);
  }
}
