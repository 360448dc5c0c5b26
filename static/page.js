// Behaviour that every page has.
import { keepDrafts } from "./drafts.js";
import { makeSheet } from "./sheet.js";

document.querySelectorAll("table[data-sheet]").forEach(makeSheet);
keepDrafts();

// Going back to a form that showed errors then opens it anew, and does not ask to send it again.
if (document.querySelector("form [data-not-saved]")) history.replaceState(null, "", location.href);

for (const button of document.querySelectorAll("[data-go-back]")) {
  button.hidden = history.length < 2;
  button.addEventListener("click", () => history.back());
}

// Only the browser knows where a new laboratory is.
for (const select of document.querySelectorAll("select[data-guess-zone]")) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if ([...select.options].some((option) => option.value === zone)) select.value = zone;
}


document.querySelector("form [aria-invalid=true]:is(input, select, textarea)")?.focus();

for (const button of document.querySelectorAll("[data-copy]")) {
  button.addEventListener("click", () => {
    document.getElementById(button.dataset.copy).select();
    // navigator.clipboard does not exist on a laboratory's plain-HTTP network.
    if (document.execCommand("copy")) button.textContent = button.dataset.copied;
  });
}

// A choice fills in other fields, and a later choice takes that back. What the user typed stays.
const typedIn = new WeakSet();
document.addEventListener("input", ({ target }) => typedIn.add(target));
document.addEventListener("change", ({ target }) => {
  if (!target.dataset.presets) return;
  const presets = JSON.parse(target.dataset.presets);
  const chosen = presets[target.value] ?? {};
  for (const name of Object.keys(Object.values(presets)[0] ?? {})) {
    for (const field of target.form.querySelectorAll(`[name=${name}]`)) {
      if (typedIn.has(field)) continue;
      if (field.type === "checkbox") field.checked = chosen[name]?.includes(field.value) ?? field.defaultChecked;
      else field.value = chosen[name] ?? field.defaultValue;
    }
  }
});

function closeMenus(except) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(except)) menu.open = false;
  }
}
document.addEventListener("click", ({ target }) => closeMenus(target));
document.addEventListener("keydown", ({ key }) => key === "Escape" && closeMenus(null));

// A double click on Save must not add a record twice.
const sentAt = new WeakMap();
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  if (Date.now() - (sentAt.get(form) ?? 0) < 3000) event.preventDefault();
  else sentAt.set(form, Date.now());
});
