// The chromatogram: what part of it is in view, and how mouse, touch and keys change that.
import { digits, fixed } from "./figures.js";
import { busySpan, ceiling, quietRange } from "./framing.js";
import { poll } from "./net.js";
import { OVERLAY_COLOURS, Painter } from "./painter.js";
import { Series } from "./series.js";

const MARGIN = { left: 58, right: 10, oven: 36, top: 22, bottom: 22 };
const REACH_PX = 22;
const CLICK_PX = 5;
const NARROWEST_S = 0.2;
const WORKABLE_PX = 60;
const RETRY_MS = 1000;

export class Viewer {
  drawing = { peaks: [], regions: [], markers: [], oven: [], unit: "", length_s: 0 };
  // Set by the editor: what can be dragged, the chosen peak, and what a click or a sweep means.
  handles = [];
  selected = null;
  onClick = null;
  onSweep = null;

  #span = null; // null: the whole run
  #gain = 1;
  #ceiling = Infinity;
  #untouched = true; // the view still follows the run
  #cursor = null;
  #overlays = new Map();
  #pointers = new Map();
  #gesture = null;
  #pending = false;

  constructor(element) {
    this.element = element;
    this.canvas = element.querySelector("canvas");
    this.series = new Series(element.dataset.samples);
    this.show(JSON.parse(element.dataset.drawing));
    this.#restore();
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
    this.#listen();
  }

  show(drawing) {
    Object.assign(this.drawing, drawing);
    if (this.#untouched && this.#live) this.#fit();
    this.redraw();
  }

  async catchUp() {
    if (!(await this.series.catchUp())) return;
    if (this.#untouched && !this.#live) this.#fit();
    this.redraw();
  }

  /** Comes close enough for a peak's handles to be told apart. */
  approach({ start_s: start, end_s: end, rt_s: apex, height }) {
    const { x, left, right, low, high } = this.frame;
    const workable = x(end) - x(start) >= WORKABLE_PX && x(start) >= left && x(end) <= right;
    if (workable && Math.abs(height) > 0.05 * (high - low)) return;
    [this.#gain, this.#ceiling] = [1, this.series.valueAt(apex) + Math.abs(height)];
    this.#setSpan(start - 2 * (end - start), 5 * (end - start));
  }

  redraw() {
    if (this.#pending) return;
    this.#pending = true;
    requestAnimationFrame(() => {
      this.#pending = false;
      this.#paint();
    });
  }

  get #live() {
    return this.drawing.length_s > 0;
  }

  #fit() {
    this.#span = this.#live ? null : busySpan(this.drawing, this.#whole);
    [this.#gain, this.#untouched] = [1, true];
    this.#ceiling = this.series.length ? ceiling(this.series, this.drawing) : Infinity;
  }

  /** A view that was chosen outlives a reload. */
  #restore() {
    const key = `view-${this.element.dataset.key}`;
    const kept = JSON.parse(sessionStorage.getItem(key));
    if (kept) [this.#span, this.#gain, this.#ceiling, this.#untouched] = [kept.span, kept.gain, kept.ceiling ?? Infinity, false];
    addEventListener("pagehide", () => {
      if (this.#untouched) sessionStorage.removeItem(key);
      else sessionStorage.setItem(key, JSON.stringify({ span: this.#span, gain: this.#gain, ceiling: this.#ceiling }));
    });
  }

  get #whole() {
    const { series } = this;
    const [first, last] = series.length ? [series.time(0), series.time(series.length - 1)] : [0, 0];
    return [Math.min(first, 0), Math.max(last, this.drawing.length_s) || 60];
  }

  #paint() {
    const { canvas, drawing, series } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);

    const [start, end] = this.#span ?? this.#whole;
    const [left, right] = [MARGIN.left, width - (drawing.oven.length ? MARGIN.oven : MARGIN.right)];
    const outlines = [series, ...this.#overlays.keys()].map((one) => one.outline(start, end, right - left));
    const [low, high] = this.#levels(outlines.flat());
    const [top, bottom] = [MARGIN.top, height - MARGIN.bottom];
    this.frame = {
      ...{ left, right, top, bottom, start, end, low, high },
      x: (time) => left + ((time - start) / (end - start)) * (right - left),
      y: (level) => bottom - ((level - low) / (high - low)) * (bottom - top),
      time: (x) => start + ((x - left) / (right - left)) * (end - start),
      level: (y) => low + ((bottom - y) / (bottom - top)) * (high - low),
    };

    const painter = new Painter(context, this.frame);
    painter.axes(this.element.dataset.minutes, drawing.unit);
    if (drawing.oven.length) painter.oven(drawing.oven, this.element.dataset.oven);
    painter.clipped(() => {
      if (series.length) painter.areas(series, drawing, this.selected);
      [...this.#overlays.values()].forEach((colour, index) => painter.trace(outlines[index + 1], colour));
      painter.trace(outlines[0]);
      // Cuts that a run has not reached yet wait together at its end.
      const apart = (one) => drawing.markers.every((other) => other === one || other.time_s !== one.time_s);
      painter.markers(this.#live ? drawing.markers.filter(apart) : drawing.markers);
      if (series.length) painter.names(series, drawing);
      for (const time of [this.#cursor, this.#gesture?.sweptFrom]) if (time != null) painter.cursor(time);
      painter.handles(this.handles);
    });
    Object.assign(this.element.dataset, { points: series.length, start, end, low, high, left, right, top, bottom });
  }

  #levels(points) {
    const values = points.map(([, value]) => value).filter(Number.isFinite);
    const [least, most] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 1];
    // Stretched about the baseline, which the lower quartile finds even beside a negative dip.
    const base = values.sort((a, b) => a - b)[values.length >> 2] ?? 0;
    const top = this.#ceiling > base ? Math.min(most, this.#ceiling) : most;
    const range = (Math.max(top - least, this.#live ? quietRange(this.series) : 0) || 1) / this.#gain;
    const low = base - (base - least) / this.#gain;
    return [low - 0.1 * range, low + 1.15 * range];
  }

  #setSpan(start, width) {
    const [first, last] = this.#whole;
    const from = Math.min(Math.max(start, first), last - width);
    this.#span = width >= last - first ? null : [from, from + width];
    this.#untouched = false;
    this.redraw();
  }

  #zoom(factor, about) {
    const [start, end] = this.#span ?? this.#whole;
    const centre = about ?? (this.#cursor > start && this.#cursor < end ? this.#cursor : (start + end) / 2);
    const width = Math.max((end - start) / factor, NARROWEST_S);
    this.#setSpan(centre - ((centre - start) * width) / (end - start), width);
  }

  #pan(share) {
    const [start, end] = this.#span ?? this.#whole;
    this.#setSpan(start + share * (end - start), end - start);
  }

  #stretch(factor) {
    // Lowering goes on past the first view, until the tallest peak is whole.
    if (this.#gain * factor < 1) this.#ceiling += (this.frame.high - this.frame.low) * (1 / factor - 1);
    [this.#gain, this.#untouched] = [Math.min(Math.max(this.#gain * factor, 1), 1e7), false];
    this.redraw();
  }

  #view(name) {
    ({
      in: () => this.#zoom(1.6),
      out: () => this.#zoom(1 / 1.6),
      taller: () => this.#stretch(2.5),
      lower: () => this.#stretch(0.4),
      earlier: () => this.#pan(-0.15),
      later: () => this.#pan(0.15),
      all: () => ([this.#span, this.#gain, this.#ceiling, this.#untouched] = [null, 1, Infinity, false]),
      fit: () => this.#fit(),
    })[name]();
    this.redraw();
  }

  #step(direction) {
    const { start, end } = this.frame;
    const from = this.#cursor !== null && this.#cursor >= start && this.#cursor <= end ? this.#cursor : (start + end) / 2;
    this.#point(Math.min(Math.max(from + (direction * (end - start)) / 100, start), end));
  }

  #point(time) {
    this.#cursor = time;
    const value = this.series.length && time <= this.series.time(this.series.length - 1) ? this.series.valueAt(time) : NaN;
    const signal = Number.isFinite(value) ? `, ${digits(value, 5)} ${this.drawing.unit}` : "";
    this.element.querySelector("[data-readout]").textContent = `${fixed(time / 60, 3)} ${this.element.dataset.minutes}${signal}`;
    this.redraw();
  }

  #listen() {
    const { canvas, element } = this;
    const keys = { "+": "in", "=": "in", "-": "out", 0: "all", Home: "fit", ArrowUp: "taller", ArrowDown: "lower", ArrowLeft: "earlier", ArrowRight: "later" };
    for (const button of element.querySelectorAll("[data-view]")) button.onclick = () => this.#view(button.dataset.view);
    element.querySelector("[data-overlay]")?.addEventListener("change", ({ target }) => this.#overlay(target));
    canvas.onkeydown = (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      const direction = event.shiftKey && { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (direction) this.#step(direction);
      else this.#view(keys[event.key]);
    };
    canvas.ondblclick = () => this.#view("fit");
    const onWheel = (event) => {
      const factor = 1.25 ** -Math.sign(event.deltaY || event.deltaX);
      // With nothing left to zoom out of, the wheel scrolls the page.
      if (factor < 1 && (!this.#span || this.#untouched) && !event.shiftKey) return;
      event.preventDefault();
      if (event.shiftKey) this.#stretch(factor);
      else this.#zoom(factor, this.frame.time(event.offsetX));
    };
    canvas.addEventListener("wheel", onWheel, { passive: false });
    canvas.onpointerdown = (event) => this.#press(event);
    canvas.onpointermove = (event) => this.#move(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => this.#release(event);
  }

  #press({ pointerId, offsetX: x, offsetY: y }) {
    this.canvas.setPointerCapture(pointerId);
    this.#pointers.set(pointerId, x);
    const distance = (handle) => Math.hypot(handle.place(this.frame)[0] - x, handle.place(this.frame)[1] - y);
    const [handle] = this.handles.filter((one) => distance(one) < REACH_PX).sort((a, b) => distance(a) - distance(b));
    const pinching = this.#pointers.size > 1;
    const sweptFrom = this.onSweep && !pinching ? this.frame.time(x) : null;
    this.#gesture = { x, y, moved: pinching, handle: pinching || this.onSweep ? null : handle, sweptFrom };
  }

  #move({ pointerId, offsetX: x, offsetY: y }) {
    const [gesture, frame, before] = [this.#gesture, this.frame, this.#pointers.get(pointerId)];
    if (!frame) return;
    this.#point(frame.time(Math.min(Math.max(x, frame.left), frame.right)));
    if (!gesture || before === undefined) return;
    gesture.moved ||= Math.hypot(x - gesture.x, y - gesture.y) > CLICK_PX;
    if (!gesture.moved) return;
    const other = [...this.#pointers].find(([id]) => id !== pointerId)?.[1];
    if (other !== undefined) this.#zoom(Math.max(Math.abs(x - other), 10) / Math.max(Math.abs(before - other), 10), frame.time(other));
    else if (gesture.handle) gesture.handle.drag(this.#cursor, frame.level(y));
    else if (gesture.sweptFrom === null) this.#pan((before - x) / (frame.right - frame.left));
    this.#pointers.set(pointerId, x);
  }

  #release({ pointerId, type, offsetX: x }) {
    const gesture = this.#gesture;
    this.#pointers.delete(pointerId);
    if (!gesture || this.#pointers.size) return;
    this.#gesture = null;
    if (type === "pointercancel") return;
    this.#point(this.frame.time(Math.min(Math.max(x, this.frame.left), this.frame.right)));
    if (!gesture.moved) this.onClick?.(this.#cursor);
    else if (gesture.handle) gesture.handle.drop();
    else if (gesture.sweptFrom !== null) this.onSweep(gesture.sweptFrom, this.#cursor);
  }

  #overlay(list) {
    const [option] = list.selectedOptions;
    const colour = OVERLAY_COLOURS.find((one) => ![...this.#overlays.values()].includes(one));
    list.value = "";
    if (!option.value || !colour) return;
    const series = new Series(option.value);
    const remove = Object.assign(document.createElement("button"), { type: "button", textContent: `${option.text} ×` });
    remove.style.color = colour;
    remove.onclick = () => {
      this.#overlays.delete(series);
      option.disabled = false;
      remove.remove();
      this.redraw();
    };
    option.disabled = true;
    this.#overlays.set(series, colour);
    this.element.querySelector("[data-overlays]").append(remove);
    const load = async () => {
      if (this.#overlays.has(series)) await series.catchUp();
      this.redraw();
      return false;
    };
    poll(load, RETRY_MS);
  }
}
