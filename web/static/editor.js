// Corrections to the integration. Each is an edit that the appliance replays on the raw data; this only lists them.
import { digits, fixed, parse } from "./figures.js";
import { ask, Refusal, showParts } from "./net.js";

const PREVIEW_TIMEOUT_MS = 30000;
const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
const minutes = (seconds) => fixed(seconds / 60, 3);

export class Editor {
  #chosenTime = null;
  #working = Promise.resolve();
  #waiting = 0;

  constructor(element, viewer) {
    Object.assign(this, { element, viewer, saved: JSON.parse(element.dataset.saved) });
    // Every list of edits so far, the present one last.
    this.history = [this.saved];
    this.#listen();
    const unsaved = this.#leftUnsaved();
    if (unsaved) {
      element.open = true;
      this.#change(() => unsaved);
    }
    this.#refresh();
  }

  /** Edits outlive a reload. If someone has saved others meanwhile, they go on top of those. */
  #leftUnsaved() {
    const kept = JSON.parse(sessionStorage.getItem(this.element.dataset.key));
    if (!kept) return null;
    const earlier = [...kept.saved, ...this.saved];
    const own = kept.history.at(-1).filter((edit) => !earlier.some((other) => same(edit, other)));
    const history = same(kept.saved, this.saved) ? kept.history : [this.saved, [...this.saved, ...own]];
    if (!same(history.at(-1), this.saved)) return history;
    sessionStorage.removeItem(this.element.dataset.key);
    return null;
  }

  get #peak() {
    const time = this.#chosenTime;
    const covering = this.viewer.drawing.peaks.filter((peak) => time !== null && peak.start_s <= time && time <= peak.end_s);
    // A rider lies within its parent.
    return covering.sort((a, b) => a.end_s - a.start_s - (b.end_s - b.start_s))[0] ?? null;
  }

  #input(name) {
    return this.element.querySelector(`[data-edit="${name}"]`);
  }

  #button(name) {
    return this.element.querySelector(`[data-do="${name}"]`);
  }

  #add(edit) {
    this.#change(() => [...this.history, [...this.history.at(-1), edit]]);
  }

  /** One at a time and in order. A history whose edits are refused is not taken. */
  #change(nextHistory) {
    this.element.ariaBusy = ++this.#waiting > 0;
    this.#working = this.#working.then(async () => {
      const history = nextHistory();
      try {
        const answer = await (await ask(this.element.dataset.preview, { edits: history.at(-1) }, PREVIEW_TIMEOUT_MS)).json();
        this.history = history;
        sessionStorage.setItem(this.element.dataset.key, JSON.stringify({ saved: this.saved, history }));
        showParts(answer.parts);
        this.viewer.show(answer.drawing);
        this.#complain("");
      } catch (error) {
        this.#complain(error instanceof Refusal ? error.message : document.getElementById("stale").textContent);
      }
      this.#refresh();
      this.element.ariaBusy = --this.#waiting > 0;
    });
  }

  #complain(text) {
    Object.assign(this.element.querySelector("[data-problem]"), { textContent: text, hidden: !text });
  }

  /** Calls `use` with the inputs' numbers, if they all hold one. */
  #withNumbers(inputs, use) {
    const numbers = inputs.map((input) => parse(input.value));
    if (numbers.every(Number.isFinite)) use(...numbers);
    else this.#complain(this.element.querySelector("[data-problem]").dataset.notANumber);
  }

  #listen() {
    const { element, viewer } = this;
    element.ontoggle = () => this.#refresh();
    // A value typed just before Save is still on its way.
    element.querySelector("form").onsubmit = (event) => {
      if (!this.#waiting) return;
      event.preventDefault();
      event.stopPropagation();
      this.#working.then(() => element.querySelector("[data-problem]").hidden && event.target.requestSubmit());
    };
    viewer.onClick = (time) => {
      if (!element.open) return;
      this.#choose(time);
      this.#input("cursor").value = minutes(time);
    };
    this.#input("peak").onchange = ({ target }) => this.#choose(target.value ? Number(target.value) : null);
    this.#input("name").onchange = ({ target }) => this.#add({ kind: "assign", time_s: this.#peak.rt_s, name: target.value });
    for (const end of ["start", "end"]) {
      this.#onNumber(end, (minute) => this.#moveLimit(end, 60 * minute));
      this.#onNumber(`${end}_level`, (level) => this.#moveBaseline(end, level));
    }
    const actions = {
      split: () => this.#withNumbers([this.#input("cursor")], (minute) => this.#add({ kind: "split", time_s: 60 * minute })),
      merge: () => this.#add({ kind: "merge", time_s: this.#peak.rt_s, to_s: this.#nextPeak().rt_s }),
      delete: () => this.#add({ kind: "delete", time_s: this.#peak.rt_s }),
      add: () => this.#beginAdding(),
      undo: () => this.#change(() => this.#undone()),
      reset: () => this.#change(() => [...this.history, []]),
    };
    for (const [name, act] of Object.entries(actions)) this.#button(name).onclick = act;
  }

  #onNumber(name, use) {
    this.#input(name).onchange = ({ target }) => this.#peak && this.#withNumbers([target], use);
  }

  /** Past this sitting's changes, it takes back saved edits, newest first. */
  #undone() {
    return this.history.length > 1 ? this.history.slice(0, -1) : [this.history[0].slice(0, -1)];
  }

  #choose(time) {
    this.#chosenTime = time;
    this.#chosenTime = this.#peak?.rt_s ?? null;
    if (this.#peak && this.viewer.frame) this.viewer.approach(this.#peak);
    this.#refresh();
  }

  #nextPeak() {
    return this.viewer.drawing.peaks.find((peak) => peak.rt_s > this.#peak.rt_s);
  }

  #moveLimit(end, time) {
    this.#add({ kind: `move_${end}`, time_s: this.#peak.rt_s, to_s: time });
  }

  #moveBaseline(end, level) {
    this.#add({ kind: "move_baseline", time_s: this.#peak.rt_s, [`${end}_level`]: level });
  }

  #beginAdding() {
    const add = (from, to) => {
      this.viewer.onSweep = null;
      this.#chosenTime = (from + to) / 2;
      this.#add({ kind: "add", time_s: Math.min(from, to), to_s: Math.max(from, to) });
    };
    const limits = [this.#input("start"), this.#input("end")];
    if (!this.#peak && limits.some((input) => input.value)) return this.#withNumbers(limits, (from, to) => add(60 * from, 60 * to));
    this.viewer.onSweep = this.viewer.onSweep ? null : add;
    this.#choose(null);
  }

  #refresh() {
    const { element, viewer } = this;
    const [edits, peak] = [this.history.at(-1), this.#peak];
    const unsaved = !same(edits, this.saved);
    element.querySelector("[name=_edits]").value = JSON.stringify({ edits });
    for (const part of document.querySelectorAll("[data-unsaved]")) part.hidden = unsaved !== (part.dataset.unsaved === "shown");
    const possible = {
      save: unsaved,
      undo: this.history.length > 1 || edits.length,
      reset: edits.length,
      split: peak,
      delete: peak,
      merge: peak && this.#nextPeak(),
    };
    for (const [name, can] of Object.entries(possible)) this.#button(name).disabled = !can;
    this.#button("add").setAttribute("aria-pressed", Boolean(viewer.onSweep));
    this.#showPeak(peak);
    this.#showMarkers();

    viewer.element.classList.toggle("editing", element.open);
    viewer.selected = element.open ? peak : null;
    viewer.handles = element.open ? [...this.#markerHandles(), ...(peak ? this.#peakHandles(peak) : [])] : [];
    viewer.redraw();
  }

  #showPeak(peak) {
    const { peaks, regions } = this.viewer.drawing;
    this.element.querySelector("[data-peak-tools]").hidden = regions.length > 0 && peaks.length === 0;
    const list = this.#input("peak");
    list.replaceChildren(list.options[0], ...peaks.map((one) => new Option(`${minutes(one.rt_s)} ${one.label}`, one.rt_s)));
    list.value = peak?.rt_s ?? "";
    const values = peak && {
      start: minutes(peak.start_s),
      end: minutes(peak.end_s),
      start_level: digits(peak.baseline[0][1], 6),
      end_level: digits(peak.baseline.at(-1)[1], 6),
      cursor: minutes(peak.rt_s),
      name: peak.key,
    };
    for (const name of ["start", "end", "start_level", "end_level", "cursor", "name"]) {
      Object.assign(this.#input(name), { value: values?.[name] ?? "", disabled: !peak && !["start", "end"].includes(name) });
    }
  }

  #showMarkers() {
    const { markers, unit } = this.viewer.drawing;
    for (const marker of markers.filter((one) => one.movable)) {
      const move = (changed) => this.#add({ kind: "marker", name: marker.name, time_s: marker.time_s, ...changed });
      const timeTitle = `${marker.name}, ${this.viewer.element.dataset.minutes}`;
      this.#markerInput(`marker-${marker.name}`, timeTitle, minutes(marker.time_s), (minute) => move({ time_s: 60 * minute }));
      if (marker.level === null) continue;
      this.#markerInput(`level-${marker.name}`, `${marker.name}, ${unit || "y"}`, digits(marker.level, 6), (level) => move({ start_level: level }));
    }
  }

  /** Made once and then kept, so that the keyboard's place is too. */
  #markerInput(name, title, value, use) {
    if (!this.#input(name)) {
      const [label, span, input] = ["label", "span", "input"].map((tag) => document.createElement(tag));
      [span.textContent, input.dataset.edit, input.inputMode] = [title, name, "decimal"];
      label.append(span, input);
      this.element.querySelector("[data-markers]").append(label);
    }
    Object.assign(this.#input(name), { value, onchange: ({ target }) => this.#withNumbers([target], use) });
  }

  #markerHandles() {
    return this.viewer.drawing.markers.filter((marker) => marker.movable).flatMap((marker) => {
      const edit = { kind: "marker", name: marker.name };
      const slider = handle(marker.time_s, null, (time) => this.#add({ ...edit, time_s: time }));
      if (marker.level === null) return [slider];
      return [slider, handle(marker.time_s, marker.level, (time, level) => this.#add({ ...edit, time_s: time, start_level: level }))];
    });
  }

  #peakHandles(peak) {
    return [["start", peak.baseline[0]], ["end", peak.baseline.at(-1)]].flatMap(([end, [time, level]]) => [
      handle(time, null, (to) => this.#moveLimit(end, to)),
      handle(time, level, (_, to) => this.#moveBaseline(end, to), true),
    ]);
  }
}

/** With a level it is a round baseline point; without, a square that slides in time at mid-height. */
function handle(time, level, use, upright = false) {
  const round = level !== null;
  return {
    round,
    place: (frame) => [frame.x(time), round ? frame.y(level) : (frame.top + frame.bottom) / 2],
    drag: (toTime, toLevel) => ([time, level] = [upright ? time : toTime, toLevel]),
    drop: () => use(time, level),
  };
}
