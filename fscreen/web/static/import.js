// Dropping files in, seeing how they read, and marking the stages of a long one.
import { axis, band, colour, draw, rule } from "./charts.js";
import { ask, debounced, showError } from "./requests.js";
import { clock, clockTicks, visible } from "./series.js";

const upload = document.getElementById("upload");
const plan = document.getElementById("plan");
const chart = document.getElementById("chart");
const CHOSEN_OPTIONS = ["channel", "signal", "rate", "unit"];
const TYPING_PAUSE_MS = 150;
const shown = new WeakMap();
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

const address = (step) => `${plan.getAttribute("action")}/${step}`;
const row = (part) => plan.querySelector(`[data-part="${part}"]`);
const fileOf = (part) => plan.elements[`${part}_file`].value;
const sharing = (part) => Object.keys(stages).filter((other) => fileOf(other) === fileOf(part));

/** One at a time, so that the server remembers the form's last state. */
function preview() {
  previews = previews.then(async () => {
    plan.classList.add("reading");
    try {
      const { files, questions, ...parts } = await ask(address("preview"), new URLSearchParams(new FormData(plan)));
      await buttonReleased;
      stages = parts;
      showFiles(files);
      showStages();
      showQuestions(questions);
    } catch (error) {
      showError(plan, error.message);
    }
    plan.classList.remove("reading");
  });
}

/** Leaves alone what has not changed, and with it what the user has typed or ticked there. */
function fill(place, html) {
  if (shown.get(place) !== html) place.innerHTML = html;
  shown.set(place, html);
}

function showFiles(files) {
  for (const file of plan.querySelectorAll("[data-file]")) {
    const found = files[file.dataset.file];
    fill(file.querySelector(".found"), found?.html ?? "");
    const used = Object.keys(stages).some((part) => fileOf(part) === file.dataset.file);
    if (found?.needs_options && used) file.querySelector("details").open = true;
  }
}

function showStages() {
  for (const [part, stage] of Object.entries(stages)) fill(row(part).querySelector(".status"), stage.html);
  drawChart();
}

function showQuestions(html) {
  const place = document.getElementById("questions");
  const answers = new FormData(plan);
  fill(place, html);
  for (const answer of place.querySelectorAll("input")) answer.checked = answers.get(answer.name) === answer.value;
}

/** Fill in the file's reading options as the pressed choice says, and those of the files that offer the same. Undoing is a choice too. */
function choose(button) {
  const rate = button.closest(".choice")?.querySelector("[data-rate]");
  if (rate && !rate.value.trim()) return rate.focus();
  const reading = { ...JSON.parse(button.dataset.reading), ...(rate && { rate: rate.value }) };
  const forAll = button.closest(".found").querySelector("[data-for-all]")?.checked;
  const alike = [...plan.querySelectorAll("[data-reading]")].filter(
    ({ dataset }) => dataset.reading === button.dataset.reading && dataset.holds === button.dataset.holds,
  );
  for (const chosen of forAll ? alike : [button]) {
    const tag = chosen.closest("[data-file]").dataset.file;
    for (const option of CHOSEN_OPTIONS) plan.elements[`${tag}_${option}`].value = reading[option] ?? "";
  }
  preview();
}

async function suggestPeople(words) {
  const people = await ask(address("people"), new URLSearchParams({ words })).catch(() => []);
  document.getElementById("people").replaceChildren(...people.map(([id, name]) => new Option(name, id)));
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
  // The page loads again after these two, and must come back with this tab's input, not another's.
  for (const form of [upload, document.getElementById("removal")]) {
    form.addEventListener("formdata", ({ formData }) => new FormData(plan).forEach((value, name) => formData.set(name, value)));
  }
  plan.addEventListener("change", ({ target: { name } }) => {
    if (name === "charted") drawChart();
    else if (name && !name.startsWith("answer_")) preview();
  });
  plan.addEventListener("click", ({ target }) => "reading" in target.dataset && choose(target));
  plan.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault(); // it would file the screening before its other stages are marked
    if ("rate" in event.target.dataset) choose(event.target.closest(".choice").querySelector("button"));
    else preview();
  });
  plan.elements.person?.addEventListener("input", debounced(() => suggestPeople(plan.elements.person.value), TYPING_PAUSE_MS));
  plan.addEventListener("input", () => showError(plan, ""));
  plan.querySelector(":scope > .actions").addEventListener("pointerdown", () => {
    buttonReleased = new Promise((resolve) => addEventListener("pointerup", resolve, { once: true }));
  });
  preview();
}
