// Reviewing a stage: choosing beats, trying edits, and saving them.
import { ask, follow, showError } from "./requests.js";
import { drawSignal, drawTachogram, onClick } from "./review_charts.js";
import { EditHistory } from "./review_edits.js";
import { clock, nearest, parseClock, written } from "./series.js";

const SAME_TIME_S = 0.002;
const SHORTEST_VIEW_S = 4;
const FAULT_VIEW_S = 60;
const STRIP_REACH_S = 4;
const STRIP_STEP_S = 20; // the server sends 15 s on either side of a multiple of this
const ON_BEAT_PIXELS = 5;

const element = (id) => document.getElementById(id);
const root = element("review");
const { address } = root.dataset;
const words = JSON.parse(root.dataset.words);
const buttons = [...root.querySelectorAll("[data-action]")];
const state = { selected: 0, view: null, span: null, pointer: null };
const history = new EditHistory(JSON.parse(root.dataset.saved), tryEdits);
let strip = {};
let queue = Promise.resolve();
let waiting = 0;

const now = () => state.beats.times[state.selected];
const before = () => now() - state.beats.values[state.selected] / 1000;
const same = (time, other) => Math.abs(time - other) < SAME_TIME_S;
const whole = () => [state.beats.times[0] - state.beats.values[0] / 1000, state.beats.times.at(-1) + 0.5];
const isVerdict = (edit) => edit.kind === "keep" || edit.kind === "accept";
const faultHere = () => state.faults.find((fault) => same(fault.time, now()));
const verdictHere = () => history.edits.findLast((edit) => isVerdict(edit) && same(edit.time_s, now()));

async function tryEdits(edits) {
  const { html, ...series } = await ask(`${address}/try?seen=${root.dataset.seen}`, { edits });
  const time = state.beats ? now() : 0;
  Object.assign(state, series);
  state.view ??= whole();
  element("class").innerHTML = html;
  select(nearest(state.beats.times, time));
}

function setTime(id, time) {
  element(id).value = clock(time, 3);
}

function typedTime(id) {
  const time = parseClock(element(id).value);
  if (time === null) throw new Error(words.badTime);
  return time;
}

/** Choose a beat, bring it into view, and offer the likeliest times for adding and moving. */
function select(place) {
  const { times } = state.beats;
  state.selected = Math.min(Math.max(place, 0), times.length - 1);
  state.pointer = null;
  if (now() < state.view[0] || now() > state.view[1]) look(state.view[1] - state.view[0]);
  setTime("add-at", (before() + now()) / 2);
  setTime("move-to", state.selected + 1 < times.length ? (before() + times[state.selected + 1]) / 2 : now());
  setTime("go-to", now());
  markSpan(state.span);
}

/** With no span marked, the selected interval is what would be excluded. */
function markSpan(span) {
  state.span = span;
  setTime("span-from", span ? span[0] : before());
  setTime("span-to", span ? span[1] : now());
}

function look(seconds) {
  const [start, end] = whole();
  const width = Math.min(Math.max(seconds, SHORTEST_VIEW_S), end - start);
  const from = Math.min(Math.max(now() - width / 2, start), end - width);
  state.view = [from, from + width];
}

/** The first interval of the next run of faulty ones. */
function faultTowards(step) {
  const faulty = state.faults.filter((fault) => !fault.byHand).map((fault) => nearest(state.beats.times, fault.time));
  const places = faulty.filter((place, count) => faulty[count - 1] !== place - 1);
  return step > 0 ? places.find((place) => place > state.selected) : places.findLast((place) => place < state.selected);
}

function goToFault(step) {
  select(faultTowards(step));
  look(Math.min(state.view[1] - state.view[0], FAULT_VIEW_S));
}

function judge(kind) {
  const earlier = verdictHere();
  return history.change([...history.edits.filter((edit) => edit !== earlier), { kind, time_s: now(), to_s: null }]);
}

async function editAt(time, kind, ...times) {
  await history.add(kind, ...times);
  select(nearest(state.beats.times, time));
}

async function save() {
  const answer = await ask(`${address}?seen=${root.dataset.seen}`, { edits: history.edits, saved: history.saved });
  history.saved = history.edits;
  removeEventListener("beforeunload", warnOfLoss);
  follow(answer);
}

const actions = {
  zoomIn: () => look((state.view[1] - state.view[0]) / 2),
  zoomOut: () => look((state.view[1] - state.view[0]) * 2),
  whole: () => look(Infinity),
  earlierBeat: () => select(state.selected - 1),
  laterBeat: () => select(state.selected + 1),
  earlierFault: () => goToFault(-1),
  laterFault: () => goToFault(1),
  goTo: () => select(nearest(state.beats.times, typedTime("go-to"))),
  spanFrom: () => markSpan([now(), Math.max(state.span?.[1] ?? 0, now())]),
  spanTo: () => markSpan([Math.min(state.span?.[0] ?? before(), now()), now()]),
  accept: () => judge("accept"),
  keep: () => judge("keep"),
  delete: () => history.add("delete", now()),
  add: () => editAt(typedTime("add-at"), "add", typedTime("add-at")),
  move: () => editAt(typedTime("move-to"), "move", now(), typedTime("move-to")),
  exclude: () => history.add("exclude", typedTime("span-from"), typedTime("span-to")).then(() => markSpan(null)),
  undo: () => history.step(-1),
  redo: () => history.step(1),
  save,
};

const canJudge = (kind) => (verdictHere() ? verdictHere().kind !== kind : faultHere()?.byHand === false);
const conditions = {
  earlierFault: () => faultTowards(-1) !== undefined,
  laterFault: () => faultTowards(1) !== undefined,
  accept: () => canJudge("accept"),
  keep: () => canJudge("keep"),
  undo: () => history.canStep(-1),
  redo: () => history.canStep(1),
  save: () => history.unsaved,
};
const possible = (name) => Boolean(state.beats) && (conditions[name]?.() ?? true);
const perform = (name) => run(() => possible(name) && actions[name]());

/** Work runs in the order asked, each piece on the outcome of the last; a burst of keys is drawn once. */
function run(work) {
  waiting++;
  root.setAttribute("aria-busy", true);
  queue = queue.then(async () => {
    showError(element("editing"), "");
    await Promise.resolve().then(work).catch(report);
    if (--waiting === 0 && state.beats) await show().catch(report);
    root.setAttribute("aria-busy", waiting > 0);
  });
}

function report(error) {
  showError(element("editing"), error.message);
}

async function show() {
  // Not `disabled`, which would take the keyboard's focus away from a button that has just been used.
  for (const button of buttons) button.setAttribute("aria-disabled", !possible(button.dataset.action));
  element("unsaved").textContent = history.unsaved ? words.unsaved : "";
  element("selected").textContent = description();
  element("edits").replaceChildren(...history.edits.map(editLine));
  await drawTachogram(element("tachogram"), state, words);
  if (!element("signal")) return;
  const middle = Math.round(now() / STRIP_STEP_S) * STRIP_STEP_S;
  if (strip.middle !== middle) strip = { middle, ...(await ask(`${address}/signal?middle=${middle}&seen=${root.dataset.seen}`)) };
  await drawSignal(element("signal"), state, strip, [now() - STRIP_REACH_S, now() + STRIP_REACH_S], words);
}

function description() {
  const [fault, verdict] = [faultHere(), verdictHere()];
  const inGap = state.gaps.some(([start, end]) => start + SAME_TIME_S < now() && now() < end + SAME_TIME_S);
  const isPause = fault?.label in state.odd && !state.odd[fault.label].some((time) => same(time, now()));
  const found = fault && (fault.byHand ? words.byHand : `${isPause ? words.afterOdd : words.faults[fault.label]}: ${words.automatic}`);
  const beat = `${words.beat} ${clock(now(), 3)}, RR ${written(Math.round(state.beats.values[state.selected]))} ${words.ms}`;
  return [beat, found, inGap && words.gap, verdict && words.edits[verdict.kind]].filter(Boolean).join(" · ");
}

function editLine(edit) {
  const button = (textContent, work) => Object.assign(document.createElement("button"), { className: "quiet", textContent, onclick: () => run(work) });
  const times = [edit.time_s, edit.to_s].filter((time) => time !== null).map((time) => clock(time, 2)).join(" → ");
  const remove = button("×", () => history.change(history.edits.filter((other) => other !== edit)));
  remove.title = remove.ariaLabel = `${words.remove}: ${words.edits[edit.kind]} ${times}`;
  const line = document.createElement("li");
  line.append(button(`${words.edits[edit.kind]} ${times}`, () => select(nearest(state.beats.times, edit.time_s))), remove);
  return line;
}

function pressed(event) {
  if (event.altKey) return;
  const typing = event.target.matches("input.time");
  const code = `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${event.code}`;
  const button = typing && event.key === "Enter"
    ? event.target.parentElement.querySelector("button")
    : buttons.find((candidate) => candidate.dataset.code === code && (!typing || candidate.dataset.action === "save"));
  if (!button) return;
  event.preventDefault();
  if (typing) button.focus(); // so that the letter keys work again
  perform(button.dataset.action);
}

/** A click near a fault means that fault, however dense the beats are. */
function clickedTachogram(time, perPixel) {
  const fault = state.faults[nearest(state.faults.map((found) => found.time), time)];
  const aimed = fault && Math.abs(fault.time - time) < ON_BEAT_PIXELS * perPixel ? fault.time : time;
  select(nearest(state.beats.times, aimed));
}

/** On a beat's line it selects that beat; elsewhere it says where to add one, or move the selected one to. */
function clickedSignal(time, perPixel) {
  const place = nearest(state.beats.times, time);
  if (place !== state.selected && Math.abs(state.beats.times[place] - time) < ON_BEAT_PIXELS * perPixel) return select(place);
  state.pointer = time;
  for (const id of ["add-at", "move-to"]) setTime(id, time);
}

function dragged(from, to) {
  if (element("marks-span").checked) return markSpan([from, to]);
  state.view = [from, to];
  if (now() < from || now() > to) select(nearest(state.beats.times, (from + to) / 2));
}

function warnOfLoss(event) {
  if (history.unsaved || (waiting && state.beats)) event.preventDefault();
}

for (const button of buttons) button.addEventListener("click", () => perform(button.dataset.action));
addEventListener("keydown", pressed);
addEventListener("beforeunload", warnOfLoss);
onClick(element("tachogram"), (...where) => run(() => clickedTachogram(...where)));
if (element("signal")) onClick(element("signal"), (...where) => run(() => clickedSignal(...where)));
run(async () => {
  await tryEdits(history.edits);
  await drawTachogram(element("tachogram"), state, words);
  element("tachogram").on("plotly_relayout", (change) => {
    if ("xaxis.range[0]" in change) run(() => dragged(change["xaxis.range[0]"], change["xaxis.range[1]"]));
  });
});
