// What every page does: the state bar, and small helps for forms.
import { ask, poll, showParts } from "./net.js";

const POLL_MS = 700;
const RESUBMIT_MS = 3000;
const all = (selector) => document.querySelectorAll(selector);

for (const element of all("[data-poll]")) {
  poll(async () => showParts((await (await ask(element.dataset.poll)).json()).parts), POLL_MS);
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

// What was typed outlives a reload, until it is sent.
for (const form of all("form[data-keep]")) {
  const key = ["typed", form.id, form.elements.method.value, form.elements.role.value].join("/");
  const inputs = [...form.querySelectorAll("input:not([type=hidden]), select")];
  const property = (input) => (input.type === "checkbox" ? "checked" : "value");
  const typed = JSON.parse(sessionStorage.getItem(key)) ?? {};
  for (const input of inputs) if (input.name in typed) input[property(input)] = typed[input.name];
  form.addEventListener("input", ({ target }) => {
    typed[target.name] = target[property(target)];
    sessionStorage.setItem(key, JSON.stringify(typed));
  });
  form.addEventListener("submit", () => sessionStorage.removeItem(key));
}

for (const button of all("[data-add-row]")) {
  button.addEventListener("click", () => {
    const rows = button.closest("[data-rows]").querySelectorAll(".row");
    const last = rows[rows.length - 1];
    const row = last.cloneNode(true);
    row.querySelector(".problem")?.remove();
    for (const input of row.querySelectorAll("[name]")) {
      input.name = input.name.replace(`.${rows.length - 1}.`, `.${rows.length}.`);
      input.value = "";
      input.removeAttribute("aria-invalid");
    }
    last.after(row);
    row.querySelector("[name]").focus();
  });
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

(document.querySelector("[aria-invalid]") ?? document.getElementById("problem"))?.focus();
