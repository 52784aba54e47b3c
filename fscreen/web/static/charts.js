// One look for every chart. A page that draws loads /packages/plotly.js first.

export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

export function axis(title, more = {}) {
  return { title: { text: title, standoff: 8 }, gridcolor: colour("grid"), zeroline: false, automargin: true, ...more };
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
