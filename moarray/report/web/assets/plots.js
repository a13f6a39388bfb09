// Turns the data of chart_data.py into Plotly's traces and layouts.
// Each function of PLOTS gets the data, the visible series and the state of the controls.

const SYMBOLS = ["circle", "square", "diamond", "cross", "x"];
const BACKGROUNDS = { unconstrained: "#d9b99b", reference: "#b4bcc5" };

const hasWebGL = (() => {
  let known;
  return () => (known ??= Boolean(document.createElement("canvas").getContext("webgl")));
})();

// Plotly reads HTML tags in every text.
const asText = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const asNumber = (value) => String(value ?? "none").replace(/^-/, "−");
const rowsOf = (columns) => columns[0].map((_, k) => columns.map((column) => column[k]));
const dashOf = (series) => ["solid", "dash", "dashdot"][Math.floor(series.index / 7) % 3];

function axis(title, more = {}) {
  return {
    title: { text: asText(title), standoff: 8 }, automargin: true, zeroline: false,
    gridcolor: "#edf0f4", linecolor: "#aab4bf", exponentformat: "power", minexponent: 5, ...more,
  };
}

const evaluationsAxis = (more) => axis("evaluations", { tickformat: "~s", ...more });

// Ticks at 1, 2 and 5 where Plotly would label every digit.
function logScale(values) {
  const [low, high] = extent(values.filter((value) => value > 0));
  const ticks = high > 5 * low && high < 1000 * low ? { dtick: "D2" } : {};
  return { type: "log", minorloglabels: "complete", tickformat: ".4~g", ...ticks };
}

function hover(series, run, names, columns) {
  const heading = `<b>${asText(series.label)}</b>${run ? `, ${run}` : ""}`;
  const line = (value, k) => `<br>${asText(names[k])}: ${asNumber(value)}`;
  const text = rowsOf(columns).map((row) => heading + row.map(line).join(""));
  return { hoverinfo: "text", hovertext: text, hoverlabel: { bordercolor: series.colour } };
}

function chosenRuns(series, choice) {
  const seed = series.named?.[choice] ?? Number(choice);
  return series.runs.filter((run) => (choice === "all" ? !run.unlisted : run.seed === seed));
}

function scatterPlot(data, sets) {
  const is3d = data.axes.length === 3;
  const count = sets.reduce((sum, { run }) => sum + run.columns[0].length, 0);
  const type = is3d ? "scatter3d" : count > 4000 && hasWebGL() ? "scattergl" : "scatter";
  const points = ([x, y, z], marker) => ({ type, mode: "markers", x, y, z, marker, hoverinfo: "skip" });
  const traces = Object.entries(BACKGROUNDS)
    .filter(([name]) => data[name])
    .map(([name, color]) => points(data[name], { color, size: is3d ? 1.5 : 3 }));
  for (const { series, run } of sets) {
    const symbol = SYMBOLS[series.index % (is3d ? 3 : SYMBOLS.length)];
    const marker = { color: series.colour, symbol, size: is3d ? 3 : count > 2000 ? 3.5 : 5.5, opacity: 0.85 };
    traces.push({ ...points(run.columns, marker), ...hover(series, `seed ${run.seed}`, data.axes, run.columns) });
  }
  const [xaxis, yaxis, zaxis] = data.axes.map((name) => axis(name, is3d ? { nticks: 5, showspikes: false } : {}));
  if (is3d) {
    const camera = { eye: { x: 1.45, y: 1.45, z: 0.8 }, center: { x: 0, y: 0, z: -0.2 } };
    const scene = { xaxis, yaxis, zaxis, camera, aspectmode: "cube" };
    return { traces, layout: { scene, dragmode: "turntable", margin: { l: 0, r: 0, t: 0, b: 0 } }, remark: "Drag to rotate." };
  }
  // A shape, because the region must not widen the axes.
  const path = data.region?.map((polygon) => `M${rowsOf(polygon).join("L")}Z`).join("");
  const shapes = path ? [{ type: "path", path, fillcolor: "#e3ebf2", line: { width: 0 }, layer: "below" }] : [];
  if (path) {
    [xaxis, yaxis].forEach((each, k) => {
      const [low, high] = extent(traces.flatMap((trace) => (k ? trace.y : trace.x)));
      // Not a fixed range, because Plotly would drop the reader's zoom whenever it changes.
      each.autorangeoptions = { minallowed: low - 0.05 * (high - low), maxallowed: high + 0.05 * (high - low) };
    });
  }
  return { traces, layout: { xaxis, yaxis, shapes } };
}

function extent(values) {
  const low = values.reduce((a, b) => Math.min(a, b), Infinity);
  const high = values.reduce((a, b) => Math.max(a, b), -Infinity);
  return values.length ? [low, high > low ? high : low + 1] : [0, 1];
}

// Drawn with plain lines, because Plotly's own parallel coordinates have no hover and need WebGL.
function parallelPlot(data, sets) {
  const all = [...(data.reference ? [data.reference] : []), ...sets.map(({ run }) => run.columns)];
  const ranges = data.axes.map((_, k) => extent(all.flatMap((columns) => columns[k])));
  const scaled = (value, k) => (value - ranges[k][0]) / (ranges[k][1] - ranges[k][0]);
  const lines = (columns, color) => ({
    x: rowsOf(columns).flatMap((row) => [...row.keys(), null]),
    y: rowsOf(columns).flatMap((row) => [...row.map(scaled), null]),
    mode: "lines", line: { color, width: 0.8 }, opacity: 0.55, hoverinfo: "skip",
  });
  const traces = data.reference ? [lines(data.reference, BACKGROUNDS.reference)] : [];
  for (const { series, run } of sets) {
    const { hovertext, ...label } = hover(series, `seed ${run.seed}`, data.axes, run.columns);
    const repeated = hovertext.flatMap((text) => Array(data.axes.length + 1).fill(text));
    traces.push({ ...lines(run.columns, series.colour), ...label, hovertext: repeated });
  }
  const annotations = ranges.flatMap((range, x) => range.map((value, y) => ({
    x, y, text: asNumber(Number(value.toPrecision(3))), yanchor: y ? "bottom" : "top", showarrow: false,
    font: { size: 10 }, bgcolor: "#fff",
  })));
  const ticks = { tickvals: [...data.axes.keys()], ticktext: data.axes.map(asText) };
  const xaxis = axis("", { ...ticks, gridcolor: "#aab4bf", showline: false, range: [-0.35, data.axes.length - 0.65] });
  const layout = { xaxis, yaxis: { visible: false, range: [-0.08, 1.08] }, annotations, margin: { l: 0, r: 0, t: 22, b: 30 } };
  return { traces, layout, remark: data.axes.length === 3 ? "This browser has no WebGL, so there is no 3D view." : "" };
}

function curve(series, columns, width, more) {
  const line = { color: series.colour, width, dash: dashOf(series) };
  return { x: columns[0], y: columns[1], mode: columns[0].length > 1 ? "lines" : "markers", line, ...more };
}

function band(series) {
  const rows = rowsOf(series.band).filter(([, low, , high]) => low !== null && high !== null);
  const outline = [...rows.map(([x, low]) => [x, low]), ...rows.reverse().map(([x, , , high]) => [x, high])];
  return {
    x: outline.map(([x]) => x), y: outline.map(([, y]) => y),
    mode: "none", fill: "toself", fillcolor: `${series.colour}26`, hoverinfo: "skip",
  };
}

const PLOTS = {
  fronts(data, visible, { choice }) {
    const sets = visible.flatMap((series) => chosenRuns(series, choice).map((run) => ({ series, run })));
    const isParallel = data.axes.length > 3 || (data.axes.length === 3 && !hasWebGL());
    const plot = (isParallel ? parallelPlot : scatterPlot)(data, sets);
    const drawn = sets.reduce((sum, { run }) => sum + run.columns[0].length, 0);
    const total = sets.reduce((sum, { run }) => sum + run.points, 0);
    const absent = visible.filter((series) => !chosenRuns(series, choice).length);
    const remarks = [
      plot.remark,
      drawn < total && `To keep the page small, ${drawn} of ${total} points are drawn.`,
      absent.length && `No feasible point, or no such run: ${absent.map(({ label }) => label).join(", ")}.`,
    ];
    return { ...plot, remark: remarks.filter(Boolean).join(" ") };
  },

  progress(data, visible, { choice, isLog, view }) {
    const names = ["evaluations", "lower quartile", `median ${data.axes[1]}`, "upper quartile"];
    const median = (series) => curve(series, [series.band[0], series.band[2]], 2, hover(series, "", names, series.band));
    const runs = (series) => chosenRuns(series, choice).map((run) =>
      curve(series, run.columns, choice === "all" ? 0.8 : 2, hover(series, `seed ${run.seed}`, data.axes, run.columns)));
    const traces = choice === "band" ? [...visible.map(band), ...visible.map(median)] : visible.flatMap(runs);
    const yaxis = axis(data.axes[1], isLog ? logScale(traces.flatMap((trace) => trace.y)) : { type: "linear" });
    // Plotly would draw a zero as a line that falls out of the figure.
    if (isLog) traces.filter((trace) => !trace.fill).forEach((trace) => (trace.y = trace.y.map((y) => (y > 0 ? y : null))));
    const caption = choice === "band" ? data.caption : data.runCaption;
    return { traces, layout: { xaxis: evaluationsAxis(), yaxis: { ...yaxis, uirevision: `${view} ${isLog}` } }, caption };
  },

  ecdf(data, visible) {
    const traces = visible.map((series) => {
      const size = series.columns[0].map((_, k, all) => (k === all.length - 1 ? 7 : 0));
      const marker = { size, opacity: 1, line: { width: 0 } };
      return curve(series, series.columns, 2.2, { mode: "lines+markers", marker, ...hover(series, "", data.axes, series.columns) });
    });
    const xaxis = evaluationsAxis({ type: "log", dtick: 1 });
    const [first, last] = extent(data.series.flatMap((series) => series.columns[0]));
    if (last < 300 * first) Object.assign(xaxis, { dtick: "D2", minorloglabels: "complete" });
    return { traces, layout: { xaxis, yaxis: axis(data.axes[1], { rangemode: "tozero" }) } };
  },
};
