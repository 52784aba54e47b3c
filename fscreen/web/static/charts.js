// One look for every chart. A page that draws loads /packages/plotly.js first.

export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

export function axis(title, more = {}) {
  return { title: { text: title, standoff: 8, font: { size: 13 } }, gridcolor: colour("grid"), zeroline: false, automargin: true, ...more };
}

/** Draw or redraw. Plotly reads tags in its texts, so users' text never goes into a chart. */
export function draw(element, traces, layout, config = {}) {
  const look = {
    font: { family: '"Fira Sans", sans-serif', size: 13, color: colour("muted") },
    margin: { l: 64, r: 12, t: 12, b: 44 },
    separators: document.documentElement.lang === "ru" ? ", " : ". ",
    showlegend: false,
  };
  return Plotly.react(element, traces, { ...look, ...layout }, { displayModeBar: false, showTips: false, responsive: true, ...config });
}

/** A shape over the chart's whole height, from one time to another. */
export function band(from, to, more) {
  return { type: "rect", yref: "paper", x0: from, x1: to, y0: 0, y1: 1, layer: "below", line: { width: 0 }, ...more };
}

export function rule(time, line) {
  return band(time, time, { type: "line", layer: "above", line });
}
