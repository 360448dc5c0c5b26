// Makes a table of inputs behave like a spreadsheet: travel by keyboard, and paste of a block.
// After a paste it dispatches "sheet-pasted", whose detail lists the inputs that were filled.

const inputsOf = (row) => [...row.querySelectorAll("input")];

// Gives the row of headings, if there is one, and the rows below it.
// Spreadsheets put tabs between cells. A comma never separates: it is a decimal mark.
function blockOf(text) {
  const lines = text.replace(/(\r\n|\r|\n)+$/, "").split(/\r\n|\r|\n/);
  const separator = text.includes("\t") ? "\t" : text.includes(";") ? ";" : null;
  const split = (line) => {
    if (separator) return line.split(separator);
    // Only whole numbers are parted by spaces, so that "40.1 %" stays in one cell.
    const words = line.trim().split(/\s+/);
    return words.every((word) => /\d/.test(word)) ? words : [line];
  };
  const block = lines.map((line) => split(line).map((cell) => cell.trim()));
  const isHeading = (row) => row.some(Boolean) && row.every((cell) => !/^[-+−–]?[\d.,]/.test(cell));
  return block.length > 1 && isHeading(block[0]) ? [block[0], block.slice(1)] : [null, block];
}

// The column that each heading names, or -1. Null where the table's columns go by position alone.
function columnsNamed(table, headings) {
  const patterns = [...table.querySelectorAll("th[data-headings]")].map((cell) => new RegExp(cell.dataset.headings, "i"));
  if (!headings || !patterns.length) return null;
  const columns = headings.map((heading) => patterns.findIndex((pattern) => pattern.test(heading)));
  // A column of errors has the opposite sign, and must never land among the corrections.
  return columns.some((column) => column >= 0) || /error/i.test(headings.join()) ? columns : null;
}

function refuse(input, why) {
  input.setCustomValidity(why);
  input.reportValidity();
  input.addEventListener("blur", () => input.setCustomValidity(""), { once: true });
}

export function makeSheet(table) {
  const body = table.tBodies[0];
  const mostRows = Number(table.dataset.grows ?? 0);
  let enteredAt = null; // the column at which a run of Tabs began, to which Enter returns

  function addRow() {
    if (body.rows.length >= mostRows) return;
    const index = body.rows.length;
    const row = body.rows[index - 1].cloneNode(true);
    row.cells[0].textContent = index + 1;
    for (const input of inputsOf(row)) {
      input.name = `${table.dataset.name}-${index}-${input.name.split("-").pop()}`;
      input.value = "";
      input.removeAttribute("aria-invalid");
      input.setAttribute("aria-label", input.getAttribute("aria-label").replace(/\d+$/, index + 1));
    }
    body.append(row);
  }

  function keepSpareRow() {
    if (inputsOf(body.rows[body.rows.length - 1]).some((input) => input.value)) addRow();
  }

  function placeOf(input) {
    const row = input.closest("tr");
    return [row.sectionRowIndex, inputsOf(row).indexOf(input)];
  }

  const at = (row, column) => body.rows[row] && inputsOf(body.rows[row])[column];

  function firstOfNextSheet() {
    const sheets = [...document.querySelectorAll("table[data-sheet]")];
    return sheets[sheets.indexOf(table) + 1]?.querySelector("input");
  }

  function destination(event) {
    const input = event.target;
    const [row, column] = placeOf(input);
    const { selectionStart: start, selectionEnd: end, value } = input;
    const whole = start === 0 && end === value.length;
    switch (event.key) {
      case "ArrowUp": return at(row - 1, column);
      case "ArrowDown": return at(row + 1, column);
      case "ArrowLeft": return (whole || end === 0) && at(row, column - 1);
      case "ArrowRight": return (whole || start === value.length) && at(row, column + 1);
      case "Enter":
        if (event.shiftKey) return at(row - 1, column);
        return at(row + 1, enteredAt ?? column) || (enteredAt === null && at(0, column + 1)) || firstOfNextSheet();
    }
  }

  table.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || (event.shiftKey && event.key !== "Enter")) return;
    if (event.key === "Tab") enteredAt ??= placeOf(event.target)[1];
    const next = destination(event);
    if (next || event.key === "Enter") {
      event.preventDefault();
      enteredAt = null;
      // With nowhere to go, leaving the cell and coming back still ends its entry.
      event.target.blur();
      (next || event.target).focus();
    }
  });
  table.addEventListener("pointerdown", () => (enteredAt = null));
  table.addEventListener("focusin", ({ target }) => target.select?.());
  table.addEventListener("input", ({ target }) => {
    target.setCustomValidity("");
    keepSpareRow();
  });

  table.addEventListener("paste", (event) => {
    const input = event.target;
    const [headings, block] = blockOf(event.clipboardData.getData("text/plain"));
    if (!headings && block.length === 1 && block[0].length === 1) return;
    event.preventDefault();
    const [top, left] = placeOf(input);
    const width = Math.max(...block.map((row) => row.length));
    const columns = columnsNamed(table, headings) ?? Array.from({ length: width }, (_, across) => left + across);
    if (columns.includes(-1) || new Set(columns).size < width) return refuse(input, table.dataset.unknown);
    if (!at(top, Math.max(...columns)) || top + block.length > Math.max(mostRows, body.rows.length)) {
      return refuse(input, table.dataset.tooLarge);
    }
    while (body.rows.length < top + block.length) addRow();
    const filled = [];
    block.forEach((row, down) => row.forEach((value, across) => {
      const cell = at(top + down, columns[across]);
      if (cell.readOnly) return;
      cell.value = value;
      filled.push(cell);
    }));
    keepSpareRow();
    table.dispatchEvent(new CustomEvent("sheet-pasted", { bubbles: true, detail: filled }));
  });
}
