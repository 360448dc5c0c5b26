// Behaviour that every page has.
import { makeSheet } from "./sheet.js";

document.querySelectorAll("table[data-sheet]").forEach(makeSheet);

document.querySelector("form [aria-invalid=true]:is(input, select, textarea)")?.focus();

document.addEventListener("focusin", ({ target }) => {
  if (target.matches("[data-select-all]")) target.select();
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
