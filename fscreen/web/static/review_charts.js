// The review's two charts: the tachogram, and under it the signal around the selected beat.
import { axis, band, colour, draw, rule } from "./charts.js";
import { clockTicks, firstFrom, visible } from "./series.js";

const MOST_DOTTED_BEATS = 250;
const MOST_GAPS_DRAWN = 200;
const CONFIG = { doubleClick: false, showAxisDragHandles: false };
const dots = (points, marker) => ({ ...points, mode: "markers", marker, cliponaxis: false, hoverinfo: "skip" });

/** The corrected series, broken where a gap lies between two of its points. */
function brokenLine({ x, y }, gaps) {
  const line = { x: [], y: [] };
  const starts = gaps.map(([start]) => start);
  x.forEach((time, place) => {
    const broken = place && firstFrom(starts, x[place - 1]) < firstFrom(starts, time);
    line.x.push(...(broken ? [null, time] : [time]));
    line.y.push(...(broken ? [null, y[place]] : [y[place]]));
  });
  return line;
}

/** Room for the faults too, unless they would flatten the rhythm: those are drawn at the edge. */
function heightRange(sound, faulty) {
  const values = sound.length ? sound : faulty;
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const room = Math.max(high - low, 100) / 2;
  return [Math.max(Math.min(low, ...faulty), low - room), Math.min(Math.max(high, ...faulty), high + room)];
}

function overlays({ gaps, span }, [from, to]) {
  const shown = gaps.filter(([start, end]) => end > from && start < to).sort((a, b) => b[1] - b[0] - (a[1] - a[0]));
  const grey = { fillcolor: colour("grid"), line: { color: colour("grid"), width: 1 } };
  const marked = span ? [band(...span, { fillcolor: colour("alert-tint"), line: { color: colour("alert"), width: 1, dash: "dash" } })] : [];
  return [...shown.slice(0, MOST_GAPS_DRAWN).map((gap) => band(...gap, grey)), ...marked];
}

export function drawTachogram(element, state, words) {
  const { view, beats, selected } = state;
  const [line, every] = [visible(state.corrected, view), visible(beats, view)];
  const faults = (wanted) => {
    const chosen = state.faults.filter((fault) => wanted(fault) && fault.time >= view[0] && fault.time <= view[1]);
    return visible({ times: chosen.map((fault) => fault.time), values: chosen.map((fault) => fault.value) }, view);
  };
  const byShape = (fault) => fault.label in state.odd;
  const [found, odd] = [false, true].map((shaped) => faults((fault) => !fault.byHand && byShape(fault) === shaped));
  const edited = faults((fault) => fault.byHand);
  const [low, high] = heightRange(line.y, [...found.y, ...odd.y, ...edited.y, beats.values[selected]]);
  const within = ({ x, y }) => ({ x, y: y.map((value) => Math.min(Math.max(value, low), high)) });
  const inView = ({ x, y }) => ({ x: x.map((time) => (time < view[0] || time > view[1] ? null : time)), y });
  const margin = Math.max(high - low, 100) * 0.08;
  const traces = [
    { ...brokenLine(line, state.gaps), mode: "lines", line: { color: colour("accent"), width: 1.2 }, hoverinfo: "skip" },
    dots(every.x.length <= MOST_DOTTED_BEATS ? within(inView(every)) : { x: [], y: [] }, { color: colour("accent"), size: 5 }),
    dots(within(found), { color: colour("alert"), symbol: "x", size: 9 }),
    dots(within(odd), { color: colour("alert"), symbol: "triangle-up", size: 9 }),
    dots(within(edited), { color: colour("done"), symbol: "diamond", size: 9 }),
    dots(within({ x: [beats.times[selected]], y: [beats.values[selected]] }), { color: colour("ink"), symbol: "circle-open", size: 17, line: { width: 2 } }),
  ];
  return draw(element, traces, {
    xaxis: axis(words.x, clockTicks(view)),
    yaxis: axis(words.y, { range: [low - margin, high + margin], fixedrange: true }),
    margin: { l: 64, r: 12, t: 6, b: 40 },
    shapes: overlays(state, view),
    hovermode: false,
  }, CONFIG);
}

export function drawSignal(element, state, signal, range, words) {
  const { times } = state.beats;
  const shown = times.slice(firstFrom(times, range[0]), firstFrom(times, range[1]));
  const chosen = times[state.selected];
  const beats = shown.map((time) => rule(time, time === chosen ? { color: colour("selection"), width: 12 } : { color: colour("rule"), width: 1, dash: "dot" }));
  const pointer = state.pointer === null ? [] : [rule(state.pointer, { color: colour("alert"), width: 2, dash: "dash" })];
  const trace = (lead, shade, yaxis) => ({ ...visible(lead, range), yaxis, mode: "lines", line: { color: colour(shade), width: 1.2 }, hoverinfo: "skip" });
  const unmarked = { showticklabels: false, showgrid: false, fixedrange: true };
  const { second } = signal;
  const letters = Object.entries(state.odd).flatMap(([label, odd]) => odd.slice(firstFrom(odd, range[0]), firstFrom(odd, range[1])).map((time) => (
    { x: time, y: 1, yref: "paper", yanchor: "bottom", borderpad: 0, yshift: -3, showarrow: false, text: words.letters[label], font: { color: colour("alert"), weight: 600 } })));
  return draw(element, [trace(signal, "accent", "y"), ...(second ? [trace(second, "accent-light", "y2")] : [])], {
    xaxis: axis("", { ...clockTicks(range), showgrid: false, fixedrange: true, anchor: second ? "y2" : "y" }),
    yaxis: axis(words.signal, { ...unmarked, domain: [second ? 0.42 : 0, 1] }),
    ...(second && { yaxis2: axis("", { ...unmarked, domain: [0, 0.4] }) }),
    margin: { l: 64, r: 12, t: 18, b: 22 },
    annotations: letters,
    shapes: [...overlays(state, range), ...beats.map((beat) => ({ ...beat, layer: "below" })), ...pointer],
    hovermode: false,
  }, CONFIG);
}

/** Calls `clicked(time, secondsAPixel)` for a press and release in one place of the plotting area. */
export function onClick(element, clicked) {
  element.addEventListener("pointerdown", (down) => {
    const area = element.querySelector(".nsewdrag")?.getBoundingClientRect();
    if (!area || down.clientX < area.left || down.clientX > area.right) return;
    const [from, to] = element.layout.xaxis.range;
    const perPixel = (to - from) / area.width;
    const released = (up) => Math.abs(up.clientX - down.clientX) < 4 && clicked(from + (down.clientX - area.left) * perPixel, perPixel);
    addEventListener("pointerup", released, { once: true });
  });
}
