// Times, and series of the form { times, values } with the times rising.

const MOST_POINTS = 3000;
const TICK_STEPS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 43200];
const MOST_TICKS = 10;

export const written = (number) => (document.documentElement.lang === "ru" ? String(number).replace(".", ",") : String(number));

/** 9:58, or 1:09:58.250. */
export function clock(seconds, decimals = 0) {
  const rounded = Number(Math.max(seconds, 0).toFixed(decimals));
  const [hours, minutes] = [Math.floor(rounded / 3600), Math.floor(rounded / 60) % 60];
  const rest = (rounded % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  return written(hours ? `${hours}:${String(minutes).padStart(2, "0")}:${rest}` : `${minutes}:${rest}`);
}

/** The seconds in a clock time or a plain number; null for anything else. */
export function parseClock(typed) {
  if (!/^\d+(:[0-5]?\d){0,2}([.,]\d+)?$/.test(typed.trim())) return null;
  return typed.replace(",", ".").split(":").reduce((sum, part) => 60 * sum + Number(part), 0);
}

/** An axis's range and its ticks as clock times. */
export function clockTicks([from, to]) {
  const step = TICK_STEPS_S.find((seconds) => (to - from) / seconds <= MOST_TICKS) ?? (to - from) / MOST_TICKS;
  const tickvals = [];
  for (let count = Math.max(Math.ceil(from / step), 0); count * step <= to; count++) tickvals.push(count * step);
  return { range: [from, to], tickvals, ticktext: tickvals.map((time) => clock(time, step < 1 ? 1 : 0)) };
}

/** The place of the first time that is not before `time`. */
export function firstFrom(times, time) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function nearest(times, time) {
  const later = Math.min(firstFrom(times, time), times.length - 1);
  return later > 0 && time - times[later - 1] < times[later] - time ? later - 1 : later;
}

/** The points to draw for a range. Of too many, each bunch keeps its lowest and highest, so that no spike is lost. */
export function visible({ times, values }, [from, to]) {
  const [start, end] = [Math.max(firstFrom(times, from) - 1, 0), Math.min(firstFrom(times, to) + 1, times.length)];
  const bunch = Math.ceil((2 * (end - start)) / MOST_POINTS);
  const places = [];
  for (let first = start; first < end; first += bunch) {
    let [lowest, highest] = [first, first];
    for (let place = first; place < Math.min(first + bunch, end); place++) {
      if (values[place] < values[lowest]) lowest = place;
      if (values[place] > values[highest]) highest = place;
    }
    places.push(...new Set([lowest, highest].sort((a, b) => a - b)));
  }
  return { x: places.map((place) => times[place]), y: places.map((place) => values[place]) };
}
