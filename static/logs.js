// Draws each point's window over the chart of the traces, and keeps it in step with its two fields.

function setUp() {
  const form = document.getElementById("windows");
  if (!form || form.dataset.isSetUp) return;
  form.dataset.isSetUp = "yes";
  const [origin, end, left, right] = ["origin", "end", "left", "right"].map((name) => Number(form.dataset[name]));
  const chart = form.querySelector(".traces");
  const minutes = (end - origin) / 60;
  const percent = (length) => (100 * length * (right - left)) / minutes;
  const clock = new Intl.DateTimeFormat("en-GB", { timeZone: form.dataset.zone, timeStyle: "short" });
  const timeAt = (minute) => clock.format((origin + minute * 60) * 1000);
  const number = (input) => Number.parseFloat(input.value.replace(",", "."));

  for (const row of form.querySelectorAll("tr[data-window]")) {
    const [start, length] = row.querySelectorAll("input");
    const band = Object.assign(document.createElement("div"), { className: `window ${row.dataset.quantity}`, textContent: row.dataset.window });
    chart.append(band);

    const show = () => {
      band.hidden = !(number(start) >= 0 && number(start) <= minutes && number(length) > 0);
      band.style.left = `${100 * left + percent(number(start))}%`;
      band.style.width = `${percent(Math.min(number(length), minutes - number(start)))}%`;
      row.querySelector("[data-clock]").textContent = band.hidden ? "" : `${timeAt(number(start))} – ${timeAt(number(start) + Math.min(number(length), minutes))}`;
    };
    row.addEventListener("input", show);
    show();

    band.addEventListener("pointerdown", (grab) => {
      const from = number(start);
      band.setPointerCapture(grab.pointerId);
      band.onpointermove = (move) => {
        const moved = ((move.clientX - grab.clientX) / (chart.clientWidth * (right - left))) * minutes;
        start.value = Math.round(Math.max(0, Math.min(minutes - number(length), from + moved)));
        show();
      };
    });
    band.addEventListener("lostpointercapture", () => (band.onpointermove = null));
  }
}

setUp();
document.addEventListener("htmx:afterSettle", setUp);
document.addEventListener("change", ({ target }) => target.matches("[data-sends]") && target.form.submit());
