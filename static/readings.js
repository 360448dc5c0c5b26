// Saves the readings grid as one types. Whatever the server has not confirmed is kept in localStorage,
// with the version of the cell that it was typed over, so that neither a closed tab nor a colleague loses it.

const root = document.getElementById("readings");
const words = root.dataset;
const status = document.getElementById("status");
const signIn = document.getElementById("sign-in");
const dialog = document.getElementById("reason");

const hint = document.getElementById("hint"); // also says which file and row a reading came from
const usualHint = hint?.textContent;

const PAUSE_MS = 1200; // typing stops for this long, and a new reading is saved without leaving its cell
const REFRESH_MS = 3000;

const numberOf = (text) => Number(text.replace(",", "."));

class Cell {
  constructor(input) {
    this.input = input;
    this.key = input.dataset.cell;
    this.saved = this.savedAsTyped = input.defaultValue;
    this.version = Number(input.dataset.version);
    this.ready = false; // its text is complete, and waits to be sent
    this.reason = "";
    this.isFirstEntry = false; // it was empty when the cursor entered, and the cursor has not left
    this.stillTyping = false;
    this.problem = null;
    input.value = this.saved;
  }

  get isUnsaved() {
    return ![this.saved, this.savedAsTyped].includes(this.input.value.trim());
  }

  // From the set point, or from its column's median where nothing is expected, as of a generator's pressures.
  get isFar() {
    if (this.saved === "") return false;
    const { expected, reach } = this.input.dataset;
    return Math.abs(numberOf(this.saved) - (expected === "" ? this.columnMedian : expected)) > Number(reach);
  }

  get columnMedian() {
    const place = this.input.closest("td").cellIndex;
    const column = [...this.input.closest("tbody").rows].map((row) => cellOf(row.cells[place].firstElementChild).saved);
    const values = column.filter(Boolean).map(numberOf).sort((one, other) => one - other);
    return values[values.length >> 1];
  }

  // The acceptance criteria under its table are the server's to work out.
  announce() {
    this.input.closest("section").querySelector(".acceptance")?.dispatchEvent(new Event("sheet-saved"));
  }

  adopt({ value, version }) {
    Object.assign(this, { saved: value, savedAsTyped: value, version, problem: null, ready: false });
    if (this.input.value === value) return;
    this.input.value = value;
    if (this.input === document.activeElement) this.input.select();
  }
}

const cells = new Map([...root.querySelectorAll("input[data-cell]")].map((input) => [input.dataset.cell, new Cell(input)]));
const cellOf = (input) => cells.get(input.dataset?.cell);
const where = (test) => [...cells.values()].filter(test);
let trouble = ""; // why the server cannot be reached
let draftsAreKept = true;
let sending = null;
let pause;
// Signing in again gives a new CSRF token, so only a fresh page can save from then on.
const isSignedOut = () => trouble === words.signedOut;

// Drafts

const draftKey = (cell) => `${words.drafts}:${cell.key}`;

function keepDraft(cell) {
  try {
    if (cell.isUnsaved) localStorage.setItem(draftKey(cell), JSON.stringify([cell.input.value, cell.version]));
    else localStorage.removeItem(draftKey(cell));
  } catch {
    draftsAreKept = false; // storage is switched off, but the warning on leaving the page still holds
  }
}

function restoreDrafts() {
  try {
    for (const cell of where((one) => !one.input.readOnly)) {
      const draft = JSON.parse(localStorage.getItem(draftKey(cell)));
      if (!draft) continue;
      cell.input.value = draft[0];
      if (cell.isUnsaved) Object.assign(cell, { version: draft[1], ready: true });
      keepDraft(cell);
    }
  } catch {
    draftsAreKept = false;
  }
}

// Showing

function problemItem(cell) {
  const item = document.createElement("li");
  item.id = `problem-${cell.key}`;
  item.className = cell.problem ? "" : "far";
  const warning = cell.input.dataset.expected === "" ? words.unlike : words.far;
  item.append(`${cell.input.getAttribute("aria-label")}: ${cell.problem?.message ?? warning} `);
  if (cell.problem?.verdict === "conflict") {
    for (const choice of ["keepTheirs", "useMine"]) {
      const button = Object.assign(document.createElement("button"), { textContent: words[choice] });
      Object.assign(button.dataset, { choice, key: cell.key });
      item.append(button);
    }
  }
  return item;
}

function showSheet(section) {
  const own = [...section.querySelectorAll("input[data-cell]")].map(cellOf);
  for (const cell of own) {
    const { input, problem } = cell;
    input.classList.toggle("unsaved", cell.isUnsaved);
    input.classList.toggle("changed", cell.version > 1);
    input.classList.toggle("far", cell.isFar && !cell.isUnsaved);
    input.setAttribute("aria-invalid", Boolean(problem));
    if (problem) input.setAttribute("aria-describedby", `problem-${cell.key}`);
    else input.removeAttribute("aria-describedby");
  }
  const list = section.querySelector(".problems");
  const items = own.filter((cell) => cell.problem || (cell.isFar && !cell.isUnsaved)).map(problemItem);
  if (items.map((item) => item.textContent).join("") !== list.textContent) list.replaceChildren(...items);

  // A guide for the eye only: the results' means are taken by the server, in decimal.
  section.querySelectorAll("tfoot td").forEach((total, column, all) => {
    const values = own.filter((cell, index) => index % all.length === column && cell.saved !== "").map((cell) => cell.saved);
    const places = Math.max(0, ...values.map((value) => value.split(/[.,]/)[1]?.length ?? 0));
    const mean = values.reduce((sum, value) => sum + numberOf(value), 0) / values.length;
    total.textContent = values.length ? mean.toFixed(places + 1).replace(".", words.mark) : "";
  });
}

function show() {
  root.querySelectorAll("section").forEach(showSheet);
  if (!status) return;
  const fault = trouble || (where((cell) => cell.problem).length ? words.faulty : "");
  status.textContent = fault || (where((cell) => cell.isUnsaved).length ? words.saving : words.saved);
  status.classList.toggle("trouble", Boolean(fault));
  signIn.hidden = !isSignedOut();
}

// Talking to the server

async function ask(body) {
  if (isSignedOut()) return null;
  try {
    const headers = { Accept: "application/json", "Content-Type": "application/json", "X-CSRFToken": words.csrf };
    const options = { headers, signal: AbortSignal.timeout(40000) };
    const response = await fetch(words.url, body ? { ...options, method: "POST", body: JSON.stringify(body) } : options);
    if (response.ok) {
      const answer = await response.json();
      trouble = "";
      return answer;
    }
    const refusal = await response.json().catch(() => ({}));
    trouble = refusal.error ?? ([401, 403].includes(response.status) ? words.signedOut : words.offline);
  } catch {
    trouble = words.offline;
  }
  return null;
}

async function sendReady() {
  for (;;) {
    const waiting = where((cell) => cell.ready);
    if (!waiting.length) return;
    const batch = waiting.filter((cell) => cell.reason === waiting[0].reason);
    const entries = batch.map((cell) => (
      { cell: cell.key, typed: cell.input.value, version: cell.version, still_typing: cell.stillTyping }
    ));
    batch.forEach((cell) => (cell.ready = false));
    const answer = await ask({ entries, reason: batch[0].reason });
    if (!answer) {
      batch.forEach((cell, index) => (cell.ready ||= cell.input.value === entries[index].typed));
      return;
    }
    answer.outcomes.forEach((outcome, index) => take(batch[index], entries[index], outcome));
  }
}

function take(cell, entry, outcome) {
  const isCurrent = cell.input.value === entry.typed;
  cell.reason = "";
  if (outcome.verdict === "saved") {
    Object.assign(cell, { saved: outcome.value, version: outcome.version, problem: null });
    // Under the cursor the text stays as typed: "40," may be about to become "40,1".
    cell.savedAsTyped = entry.typed.trim();
    if (isCurrent && !cell.isFirstEntry) cell.adopt(outcome);
    else if (cell.isUnsaved && cell.input !== document.activeElement) cell.ready = true;
    cell.announce();
    if (outcome.version > entry.version) cell.input.removeAttribute("title");
    if (outcome.version > 1) window.htmx?.trigger("#changes", "readings-changed");
  } else if (isCurrent && !(cell.isFirstEntry && outcome.verdict === "invalid")) {
    cell.problem = outcome;
  }
  keepDraft(cell);
}

function send() {
  sending ??= sendReady().finally(() => {
    sending = null;
    show();
    askForReason();
  });
  return sending;
}

async function refresh() {
  if (document.hidden || sending) return;
  if (where((cell) => cell.ready).length) return send();
  const answer = await ask();
  for (const [key, state] of Object.entries(answer?.cells ?? {})) {
    const cell = cells.get(key);
    if (cell && state.version > cell.version && !cell.isUnsaved && !sending) {
      cell.isFirstEntry = false;
      cell.adopt(state);
      cell.announce();
    }
  }
  show();
}

// Reasons

let asked = [];

function askForReason() {
  if (dialog.open) return;
  asked = where((cell) => cell.problem?.verdict === "needs_reason");
  if (!asked.length) return;
  dialog.querySelector("ul").replaceChildren(...asked.map(({ input, saved }) => Object.assign(
    document.createElement("li"),
    { textContent: `${input.getAttribute("aria-label")}: ${saved || "—"} → ${input.value || "—"}` },
  )));
  dialog.returnValue = "";
  dialog.querySelector("input").value = "";
  dialog.showModal();
}

dialog.addEventListener("close", () => {
  for (const cell of asked) {
    if (dialog.returnValue === "change") {
      Object.assign(cell, { problem: null, ready: true, reason: dialog.querySelector("input").value });
    } else {
      cell.adopt(cell.problem);
      keepDraft(cell);
    }
  }
  send();
});

// Typing

function finish(finished) {
  clearTimeout(pause);
  for (const cell of finished) {
    cell.stillTyping = cell.isFirstEntry;
    cell.isFirstEntry = false;
    if (!cell.isUnsaved && !sending) cell.adopt({ value: cell.saved, version: cell.version });
    else if (cell.isUnsaved && !cell.problem) cell.ready = true;
    keepDraft(cell);
  }
  send();
}

root.addEventListener("focusin", ({ target }) => {
  const cell = cellOf(target);
  if (cell) cell.isFirstEntry = cell.version === 0 && target.value === "";
  if (hint) hint.textContent = target.title || usualHint;
});

root.addEventListener("input", ({ target }) => {
  const cell = cellOf(target);
  Object.assign(cell, { problem: null, ready: false });
  keepDraft(cell);
  show();
  clearTimeout(pause);
  if (!cell.isFirstEntry) return;
  pause = setTimeout(() => {
    Object.assign(cell, { ready: cell.isUnsaved, stillTyping: true });
    send();
  }, PAUSE_MS);
});

root.addEventListener("focusout", ({ target }) => cellOf(target) && finish([cellOf(target)]));

root.addEventListener("sheet-pasted", ({ detail }) => {
  const pasted = detail.map(cellOf);
  pasted.forEach((cell) => (cell.problem = null));
  finish(pasted);
  show();
});

root.addEventListener("keydown", ({ key, target }) => {
  const cell = cellOf(target);
  if (key !== "Escape" || !cell?.isUnsaved) return;
  cell.adopt({ value: cell.saved, version: cell.version });
  keepDraft(cell);
  show();
});

root.addEventListener("click", ({ target }) => {
  const { choice, key } = target.dataset;
  if (!choice) return;
  const cell = cells.get(key);
  const mine = cell.input.value;
  cell.adopt(cell.problem);
  if (choice === "useMine") cell.input.value = mine;
  finish([cell]);
});

// Compute waits for the last cell, and does not go ahead without one that could not be saved.
document.querySelector("#compute form")?.addEventListener("submit", async (event) => {
  event.preventDefault();
  await send();
  const [unsaved] = where((cell) => cell.isUnsaved);
  if (unsaved) unsaved.input.focus();
  else event.target.submit();
});

window.addEventListener("beforeunload", (event) => {
  if (where((cell) => cell.isUnsaved).length && !(isSignedOut() && draftsAreKept)) event.preventDefault();
});

restoreDrafts();
send();
setInterval(refresh, REFRESH_MS);
