// Keeps what is typed into a form until it is saved, so that a closed tab or an idle time-out loses nothing.
// It is only offered back: old figures must never slip into a form unseen.

const KEPT_MS = 7 * 86400 * 1000;
const PREFIX = "form-draft:";
const SENT = "form-sent";

const { person } = document.body.dataset;
const key = `${PREFIX}${person}:${location.pathname}`;
let offer, form;

const isChoice = (field) => ["checkbox", "radio"].includes(field.type);
const nameOf = (field) => (isChoice(field) ? `${field.name}=${field.value}` : field.name);
const valueOf = (field) => (isChoice(field) ? field.checked : field.value);

// "seen" is the state of the record that was edited, so the server still notices a colleague's change.
const fields = () => [...form.querySelectorAll(
  "input[name]:not([type=hidden], [type=file], [type=password]), select[name]:not([multiple]), textarea[name], [name=seen]",
)];
const typed = () => Object.fromEntries(fields().map((field) => [nameOf(field), valueOf(field)]));

function keep() {
  if (!offer.hidden) return; // an earlier draft is not overwritten while it is on offer
  localStorage.setItem(key, JSON.stringify({ at: Date.now(), values: typed() }));
}

function restore(values) {
  for (const table of form.querySelectorAll("table[data-grows]")) {
    const wanted = Object.keys(values).filter((name) => name.startsWith(`${table.dataset.name}-`));
    const inputs = () => [...table.querySelectorAll("input")];
    // Typing in a sheet's last row adds another.
    for (let had = 0; had < inputs().length && inputs().length < wanted.length; ) {
      had = inputs().length;
      Object.assign(inputs().at(-1), { value: "0" }).dispatchEvent(new Event("input", { bubbles: true }));
    }
  }
  for (const field of fields()) {
    const value = values[nameOf(field)];
    if (value === undefined || value === valueOf(field)) continue;
    field[isChoice(field) ? "checked" : "value"] = value;
    field.closest("details")?.setAttribute("open", "");
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }
}

function forgetWhatIsDone() {
  const sent = sessionStorage.getItem(SENT);
  sessionStorage.removeItem(SENT);
  // A form that was not saved leads to the sign-in page, to an error page, or back to itself with its errors.
  if (sent && person && !document.querySelector("[data-not-saved]")) localStorage.removeItem(sent);
  for (const name of Object.keys(localStorage).filter((name) => name.startsWith(PREFIX))) {
    if (Date.now() - JSON.parse(localStorage.getItem(name)).at > KEPT_MS) localStorage.removeItem(name);
  }
}

function watch() {
  if (document.getElementById("draft") === offer) return;
  offer = document.getElementById("draft");
  form = offer?.closest("form");
  if (!person || !form || form.querySelector("[type=password]")) return;
  const { values } = JSON.parse(localStorage.getItem(key)) ?? {};
  const now = typed();
  const isOfAnAddedRow = (name) => /-\d+-/.test(name);
  const differs = ([name, value]) => name !== "seen" && (name in now ? value !== now[name] : value && isOfAnAddedRow(name));
  offer.hidden = "notSaved" in offer.dataset || !Object.entries(values ?? {}).some(differs);
  offer.addEventListener("click", ({ target }) => {
    if (!target.matches("button")) return;
    if (target.value === "restore") restore(values);
    else localStorage.removeItem(key);
    offer.hidden = true;
    fields().find((field) => field.offsetParent)?.focus();
  });
  for (const kind of ["input", "change", "sheet-pasted"]) {
    form.addEventListener(kind, () => setTimeout(keep)); // after the fields that it fills in
  }
  form.addEventListener("submit", () => {
    offer.hidden = true;
    keep();
    sessionStorage.setItem(SENT, key);
  });
  form.querySelector("a.leave")?.addEventListener("click", () => localStorage.removeItem(key));
}

export function keepDrafts() {
  try {
    forgetWhatIsDone();
    watch();
    document.addEventListener("htmx:afterSettle", watch); // findings come with the refresh that brings a result
  } catch {
    // The browser's storage is switched off.
  }
}
