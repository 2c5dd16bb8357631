// Numbers in the page's language.

const COMMA = document.documentElement.lang === "ru";

export function fixed(value, decimals) {
  const text = value.toFixed(Math.min(Math.max(decimals, 0), 20));
  return COMMA ? text.replace(".", ",") : text;
}

export function digits(value, count) {
  return fixed(value, value ? count - 1 - Math.floor(Math.log10(Math.abs(value))) : 0);
}

/** NaN unless the whole text is a number, with a point or a comma. */
export function parse(text) {
  return text.trim() ? Number(text.normalize("NFKC").replace(",", ".")) : NaN;
}

/** Round values between two ends, about `count` of them, as [value, text]. */
export function ticks(low, high, count) {
  const rough = (high - low) / Math.max(count, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const first = Math.ceil(low / step);
  const decimals = -Math.floor(Math.log10(step) + 1e-9);
  return Array.from({ length: Math.min(Math.floor(high / step) - first + 1, 50) || 0 }, (_, index) => {
    const value = (first + index) * step;
    return [value, fixed(value, decimals)];
  });
}
