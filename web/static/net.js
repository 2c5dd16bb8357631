// Talking to the appliance, and saying so when that fails.

const TIMEOUT_MS = 4000;
const failing = new Set();

/** A refusal that the appliance explained, as opposed to no answer. */
export class Refusal extends Error {}

export async function ask(url, body, timeoutMs = TIMEOUT_MS) {
  const headers = { Accept: "application/json" };
  const options = { headers, signal: AbortSignal.timeout(timeoutMs) };
  if (body !== undefined) {
    headers["Content-Type"] = "application/json";
    headers["X-CSRF-Token"] = document.querySelector("meta[name=csrf-token]").content;
    Object.assign(options, { method: "POST", body: JSON.stringify(body) });
  }
  const response = await fetch(url, options);
  // The session has ended; the reload leads to the sign-in page.
  if (response.status === 401) location.reload();
  if (!response.ok) throw new Refusal((await response.json()).error);
  return response;
}

/** Repeats `step` until it gives false. Short requests, not a held connection, so viewers cannot starve the server. */
export async function poll(step, everyMs) {
  for (let goOn = true; goOn !== false; ) {
    try {
      goOn = await step();
      failing.delete(step);
    } catch {
      failing.add(step);
    }
    document.body.classList.toggle("stale", failing.size > 0);
    document.getElementById("stale").hidden = failing.size === 0;
    await new Promise((resolve) => setTimeout(resolve, document.hidden ? 4 * everyMs : everyMs));
  }
}

const shown = new WeakMap();

/** Puts server-made HTML in place, leaving unchanged parts alone and keeping the keyboard's place. */
export function showParts(parts) {
  const focusable = (part) => [...part.querySelectorAll("a, button, [tabindex]")];
  for (const [name, html] of Object.entries(parts)) {
    const part = document.querySelector(`[data-part="${name}"]`);
    if (!part || shown.get(part) === html) continue;
    const place = focusable(part).indexOf(document.activeElement);
    const first = !shown.has(part);
    shown.set(part, html);
    if (first && part.innerHTML.replace(/\s+/g, "") === html.replace(/\s+/g, "")) continue;
    part.innerHTML = html;
    focusable(part)[place]?.focus({ preventScroll: true });
  }
}
