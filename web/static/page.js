// What every page does: the state bar, and small helps for forms.
import { ask, poll, showParts } from "./net.js";

const POLL_MS = 700;
const RESUBMIT_MS = 3000;
const all = (selector) => document.querySelectorAll(selector);

for (const element of all("[data-poll]")) {
  poll(async () => showParts((await (await ask(element.dataset.poll)).json()).parts), Number(element.dataset.everyMs ?? POLL_MS));
}

document.addEventListener("submit", (event) => {
  const { dataset } = event.target;
  if ("repeatable" in dataset) return;
  if (dataset.sent || (dataset.confirm && !confirm(dataset.confirm))) return event.preventDefault();
  dataset.sent = "yes";
  setTimeout(() => delete dataset.sent, RESUBMIT_MS);
});

for (const form of all("form[data-reload]")) {
  form.addEventListener("change", (event) => {
    sessionStorage.setItem("focus", event.target.name);
    form.submit();
  });
  form.elements[sessionStorage.getItem("focus")]?.focus();
}
sessionStorage.removeItem("focus");

function addRow(table) {
  const rows = table.querySelectorAll(".row");
  const last = rows[rows.length - 1];
  const row = last.cloneNode(true);
  row.querySelector(".problem")?.remove();
  for (const input of row.querySelectorAll("[name]")) {
    input.name = input.name.replace(`.${rows.length - 1}.`, `.${rows.length}.`);
    input.value = "";
    input.removeAttribute("aria-invalid");
  }
  last.after(row);
  return row;
}

for (const button of all("[data-add-row]")) {
  button.onclick = () => addRow(button.closest("[data-rows]")).querySelector("[name]").focus();
}

// What was typed outlives a reload, until it is sent. On a later visit it would pass for what is stored.
const revisited = performance.getEntriesByType("navigation")[0]?.type === "navigate";
for (const form of all("form[data-keep]")) {
  const subject = ["method", "role"].map((name) => form.querySelector(`[type=hidden][name=${name}]`)?.value);
  const key = ["typed", form.getAttribute("action"), ...subject].join("/");
  const property = (input) => (input.type === "checkbox" ? "checked" : "value");
  if (revisited) sessionStorage.removeItem(key);
  const typed = JSON.parse(sessionStorage.getItem(key)) ?? {};
  for (const [name, value] of Object.entries(typed)) {
    const [path, row] = name.split(".");
    const table = form.querySelector(`[data-rows="${path}"]`);
    while (table && table.querySelectorAll(".row").length <= Number(row)) addRow(table);
    const input = form.querySelector(`[name="${name}"]:not([type=hidden])`);
    if (!input) continue;
    input[property(input)] = value;
    input.closest("details")?.setAttribute("open", "");
  }
  form.addEventListener("input", ({ target }) => {
    if (target.type === "file") return;
    typed[target.name] = target[property(target)];
    sessionStorage.setItem(key, JSON.stringify(typed));
  });
  form.addEventListener("submit", () => sessionStorage.removeItem(key));
}

for (const box of all("[data-select-all]")) {
  box.addEventListener("change", () => {
    for (const other of box.form.querySelectorAll("[type=checkbox]")) other.checked = box.checked;
  });
}

// A phone knows the time when the appliance does not.
const now = document.querySelector("#form-clock [name=now]");
if (now) {
  const follow = () => {
    const local = new Date(Date.now() - 60000 * new Date().getTimezoneOffset());
    now.value = local.toISOString().slice(0, 16);
  };
  follow();
  const following = setInterval(follow, 5000);
  now.addEventListener("focus", () => clearInterval(following));
}

// The bar grows with its alerts, and must not cover what has the keyboard.
const header = document.querySelector("header");
new ResizeObserver(() => (document.documentElement.style.scrollPaddingTop = `${header.offsetHeight + 32}px`)).observe(header);

(document.querySelector("[aria-invalid]") ?? document.getElementById("problem"))?.focus();
