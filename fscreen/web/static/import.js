// Dropping files in, seeing how they read, and marking the stages of a long one.
import { axis, band, colour, draw, rule } from "./charts.js";
import { ask, showError } from "./requests.js";
import { clock, clockTicks, visible } from "./series.js";

const upload = document.getElementById("upload");
const plan = document.getElementById("plan");
const chart = document.getElementById("chart");
let stages = {};
let previews = Promise.resolve();
let buttonReleased; // leaving a field starts a preview, which must not move a button from under the pointer

function acceptFiles() {
  const [picker, button] = [upload.elements.files, upload.querySelector("button")];
  button.addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => upload.requestSubmit());
  addEventListener("dragover", (event) => {
    event.preventDefault();
    upload.classList.add("over");
  });
  addEventListener("dragleave", () => upload.classList.remove("over"));
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    upload.classList.remove("over");
    picker.files = event.dataTransfer.files;
    upload.requestSubmit();
  });
}

const row = (part) => plan.querySelector(`[data-part="${part}"]`);
const fileOf = (part) => plan.elements[`${part}_file`].value;
const sharing = (part) => Object.keys(stages).filter((other) => fileOf(other) === fileOf(part));

/** One at a time, so that the server remembers the form's last state. */
function preview() {
  previews = previews.then(async () => {
    plan.classList.add("reading");
    try {
      stages = await ask(`${plan.getAttribute("action")}/preview`, new URLSearchParams(new FormData(plan)));
      await buttonReleased;
      showStages();
    } catch (error) {
      showError(plan, error.message);
    }
    plan.classList.remove("reading");
  });
}

function showStages() {
  for (const [part, stage] of Object.entries(stages)) {
    const saidAbove = stage.unread && Object.values(stages).find((other) => other.html === stage.html) !== stage;
    row(part).querySelector(".status").innerHTML = saidAbove ? "" : stage.html;
    if (stage.unread) document.getElementById(`reading-${fileOf(part)}`)?.setAttribute("open", "");
  }
  drawChart();
}

function drawChart() {
  const part = plan.elements.charted.value;
  const stage = stages[part];
  document.getElementById("marking").hidden = !stage?.times?.length;
  if (!stage?.times?.length) return;
  document.getElementById("charted-name").textContent = row(part).dataset.name;
  const marks = document.getElementById("marks");
  const listed = stage.marks.map(([time, text]) => `${clock(time)} ${text}`).join("; ");
  marks.textContent = listed && `${marks.dataset.lead} ${listed}`;

  const whole = [0, stage.times.at(-1)];
  const spans = sharing(part).filter((other) => stages[other].span).map((other) =>
    band(stages[other].span[0], stages[other].span[1] ?? whole[1], {
      fillcolor: colour("accent-tint"),
      line: { color: colour("accent"), width: other === part ? 2 : 0.5 },
      label: { text: row(other).dataset.name, textposition: "top center", font: { color: colour("ink") } },
    }),
  );
  const first = !chart.on;
  draw(chart, [{ ...visible(stage, whole), mode: "lines", line: { color: colour("accent"), width: 1 }, hoverinfo: "skip" }], {
    xaxis: axis(chart.dataset.x, clockTicks(whole)),
    yaxis: axis(chart.dataset.y, { fixedrange: true }),
    shapes: [...spans, ...stage.marks.map(([time]) => rule(time, { color: colour("muted"), width: 1, dash: "dot" }))],
    dragmode: "zoom",
  }, { doubleClick: false, showAxisDragHandles: false });
  if (first) chart.on("plotly_relayout", (change) => "xaxis.range[0]" in change && mark(change["xaxis.range[0]"], change["xaxis.range[1]"]));
}

/** Give the charted stage the dragged range, and go on to the next stage of this file that has none. */
function mark(from, to) {
  const part = plan.elements.charted.value;
  plan.elements[`${part}_range`].value = `${clock(from)}-${clock(to)}`;
  plan.elements.charted.value = sharing(part).find((other) => other !== part && !stages[other].span) ?? part;
  stages[part].span = [from, to];
  drawChart();
  preview();
}

acceptFiles();
if (plan) {
  plan.addEventListener("change", ({ target }) => (target.name === "charted" ? drawChart() : preview()));
  plan.addEventListener("input", () => showError(plan, ""));
  plan.querySelector(":scope > .actions").addEventListener("pointerdown", () => {
    buttonReleased = new Promise((resolve) => addEventListener("pointerup", resolve, { once: true }));
  });
  preview();
}
