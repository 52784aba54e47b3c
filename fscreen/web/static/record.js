// A window on a recording that runs in the server. Any number of tabs may look, and closing one stops nothing.
import { axis, colour, draw } from "./charts.js";
import { ring, showInTitle } from "./record_alerts.js";
import { ask, follow, send, showError } from "./requests.js";

const REFRESH_MS = 500;
const GONE_AFTER_MS = 10_000;
const LEAST_RANGE_MS = 200;
const NOTE_OF_LEVEL = { none: "alert", poor: "alert", waiting: "", good: "done" };
const element = (id) => document.getElementById(id);
const shownHtml = {};
let state, receivedAt, latestRequest, lastSent, gone;

/** The answer to a form that is no order says where to go. One that was cancelled or refused is not busy. */
const leaving = () => lastSent?.getAttribute("aria-busy") === "true";

/** Left alone while it is the same, so that a button keeps the focus and a refusal stays readable. */
function fill(id, html) {
  if (shownHtml[id] === html) return;
  const hadFocus = element(id).contains(document.activeElement);
  element(id).innerHTML = shownHtml[id] = html;
  // Not a button: a second press of Enter would stop the stage that the first one started.
  if (hadFocus) Object.assign(element("step"), { tabIndex: -1 }).focus({ preventScroll: true });
}

function show() {
  fill("step", state.step);
  fill("stages", state.stages);
  for (const place of document.querySelectorAll("[data-text]")) {
    const line = state.texts[place.dataset.text];
    if (place.textContent !== line) place.textContent = line;
  }
  for (const button of document.querySelectorAll("[data-needs-signal]")) button.disabled = !state.ready;
  for (const bar of document.querySelectorAll("progress")) bar.value = state.done;
  element("verdict").className = `note ${NOTE_OF_LEVEL[state.level]}`;
  showInTitle(state.title);
  drawTachogram(state.tachogram);
}

/** What was on the page is no longer true, so none of it stays in view. */
function showGone(line) {
  if (element("connection").textContent !== line) showError(element("connection"), line);
  if (!gone && !leaving()) ring("lost");
  gone = element("live").hidden = true;
  element("gone").hidden = false;
  showInTitle(element("gone").dataset.title);
}

function drawTachogram({ end_s, nn_ms, faults, gaps }) {
  const points = [...end_s.map((time, n) => [time, nn_ms[n]]), ...gaps.map(([from, to]) => [(from + to) / 2, null])];
  points.sort((first, second) => first[0] - second[0]);
  const [low, high] = nn_ms.length ? [Math.min(...nn_ms), Math.max(...nn_ms)] : [800, 800];
  const margin = Math.max(20, (LEAST_RANGE_MS - (high - low)) / 2);
  const corrected = faults.filter((fault) => fault.label !== "gap");
  const line = { x: points.map(([time]) => time), y: points.map(([, value]) => value), mode: "lines", line: { color: colour("accent"), width: 1.6 } };
  const crosses = {
    x: corrected.map((fault) => fault.end_s),
    y: corrected.map((fault) => Math.min(high + margin / 2, Math.max(low - margin / 2, fault.rr_ms))),
    mode: "markers",
    marker: { symbol: "x", size: 8, color: colour("alert") },
  };
  const band = { type: "rect", yref: "paper", y0: 0, y1: 1, layer: "below", fillcolor: colour("grid"), line: { width: 0 } };
  const chart = element("tachogram");
  const until = Math.max(state.now_s, state.shown_s);
  const layout = {
    xaxis: axis(chart.dataset.time, { range: [until - state.shown_s, until] }),
    yaxis: axis(chart.dataset.interval, { range: [low - margin, high + margin] }),
    shapes: gaps.map(([x0, x1]) => ({ ...band, x0, x1 })),
  };
  draw(chart, [line, crosses], layout, { staticPlot: true });
}

function pace() {
  requestAnimationFrame(pace);
  if (!element("pacer")) return;
  const seconds = state.now_s + (state.speed * (performance.now() - receivedAt)) / 1000;
  const turn = (seconds * state.pacer_hz) % 1;
  element("pacer").style.scale = 0.75 - 0.25 * Math.cos(2 * Math.PI * turn);
  element("breath").textContent = element("breath").dataset[turn < 0.5 ? "in" : "out"];
}

async function refresh() {
  const request = (latestRequest = Symbol());
  const hanging = setTimeout(() => showGone(document.body.dataset.offline), GONE_AFTER_MS);
  try {
    const fresh = await ask(`${location.pathname}/live`);
    if (request !== latestRequest) return;
    // Disconnected in another tab, or by a form that then failed, whose reason must outlast the reload.
    if (!fresh) return leaving() || follow({ notice: lastSent?.querySelector(".error")?.textContent });
    if (!leaving()) lastSent = null;
    if (state && fresh.ended > state.ended) ring("ended");
    else if (state && (fresh.lost > state.lost || fresh.failed > state.failed)) ring("lost");
    [state, receivedAt] = [fresh, performance.now()];
    showError(element("connection"), "");
    gone = element("live").hidden = false;
    element("gone").hidden = true;
    show();
  } catch (error) {
    showGone(error.message);
  } finally {
    clearTimeout(hanging);
  }
}

/** Orders to the recorder change this page in place. */
async function order(event) {
  const { target: form, submitter: button } = event;
  if (!("order" in form.dataset)) {
    if (!leaving()) lastSent = form;
    return;
  }
  event.preventDefault();
  if (form.getAttribute("aria-busy") === "true") return;
  if (button.dataset.confirm && !confirm(button.dataset.confirm)) return;
  form.setAttribute("aria-busy", true);
  try {
    await send(button.getAttribute("formaction") ?? form.getAttribute("action"), new URLSearchParams(new FormData(form, button)));
    await refresh();
  } catch (error) {
    showError(form, error.message);
  } finally {
    form.setAttribute("aria-busy", false);
  }
}

async function keepRefreshing() {
  await refresh();
  setTimeout(keepRefreshing, REFRESH_MS);
}

document.addEventListener("submit", order, { capture: true });
keepRefreshing();
pace();
