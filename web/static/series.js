// A run's samples, fetched as they come.
import { ask } from "./net.js";

const FETCH_TIMEOUT_MS = 30000;

export class Series {
  length = 0;
  #pairs = new Float64Array(0);
  #next = 0;

  constructor(url) {
    this.url = url;
  }

  /** Fetches what is new, and says whether there was any. */
  async catchUp() {
    const response = await ask(`${this.url}?since=${this.#next}`, undefined, FETCH_TIMEOUT_MS);
    const added = new Float64Array(await response.arrayBuffer());
    const used = 2 * this.length;
    if (used + added.length > this.#pairs.length) {
      const grown = new Float64Array(Math.max(used + added.length, 2 * used));
      grown.set(this.#pairs.subarray(0, used));
      this.#pairs = grown;
    }
    this.#pairs.set(added, used);
    this.length += added.length / 2;
    this.#next = Number(response.headers.get("X-Next"));
    return added.length > 0;
  }

  time(index) {
    return this.#pairs[2 * index];
  }

  value(index) {
    return this.#pairs[2 * index + 1];
  }

  /** The first sample at or after a time. */
  indexAt(time) {
    let [low, high] = [0, this.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.time(middle) < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  valueAt(time) {
    return this.value(Math.min(this.indexAt(time), this.length - 1));
  }

  /** [time, value] points between two times: each column's lowest and highest, so that no narrow peak is hidden. */
  outline(start, end, columns) {
    const points = [];
    const last = Math.min(this.indexAt(end), this.length - 1);
    const width = (end - start) / columns;
    for (let index = Math.max(0, this.indexAt(start) - 1); index <= last; ) {
      const until = this.time(index) + width;
      let [low, high] = [index, index];
      for (index++; index <= last && this.time(index) < until; index++) {
        const value = this.value(index);
        if (value < this.value(low) || Number.isNaN(this.value(low))) low = index;
        if (value > this.value(high) || Number.isNaN(this.value(high))) high = index;
      }
      for (const kept of new Set([Math.min(low, high), Math.max(low, high)])) {
        points.push([this.time(kept), this.value(kept)]);
      }
    }
    return points;
  }
}
