// Draws each chart while it is near the screen, and connects its controls.
// A chart that is far away is removed, because a browser allows only a few WebGL contexts.

const hiddenAlgorithms = new Set();
const nearby = new Set();
const unpacked = new Map();
const resets = new Map(); // Plotly keeps a chart's zoom, rotation and tool until this count changes.

// Plotly's own buttons keep the tool, so a finger could not scroll the page again.
const RESET_BUTTON = {
  name: "reset", title: "Reset the view", icon: Plotly.Icons.home,
  click(plot) {
    const figure = plot.closest("figure");
    resets.set(figure, (resets.get(figure) ?? 0) + 1);
    show(figure);
  },
};

async function unpack(figure) {
  const bytes = Uint8Array.from(atob(figure.dataset.chart), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const data = await new Response(stream).json();
  fillControls(figure, data);
  return data;
}

function fillControls(figure, data) {
  const select = figure.querySelector("select");
  if (!select) return;
  const isFronts = figure.dataset.kind === "fronts";
  const options = isFronts ? ["median", "best", "worst"].map((name) => [`${name} run`, name]) : [["median", "band"]];
  if (data.axes.length <= 3) options.push(["all runs", "all"]);
  const seeds = new Set(data.series.flatMap((series) => chosenRuns(series, "all").map((run) => run.seed)));
  options.push(...[...seeds].sort((a, b) => a - b).map((seed) => [`seed ${seed}`, seed]));
  select.append(...options.map(([text, value]) => new Option(text, value)));
  if (isFronts) {
    select.value = data.first;
  } else {
    const hasNegative = data.series.some((series) => series.band[2].some((median) => median < 0));
    Object.assign(figure.querySelector("input"), { checked: data.log, disabled: hasNegative });
  }
}

async function draw(figure) {
  if (!unpacked.has(figure)) unpacked.set(figure, unpack(figure));
  const data = await unpacked.get(figure);
  if (!nearby.has(figure)) return;
  const view = `view ${resets.get(figure)}`;
  const state = { choice: figure.querySelector("select")?.value, isLog: figure.querySelector("input")?.checked, view };
  const visible = data.series.filter((series) => !hiddenAlgorithms.has(series.name));
  const { traces, layout, caption, remark } = PLOTS[figure.dataset.kind](data, visible, state);
  figure.querySelector(".caption").textContent = caption ?? data.caption;
  figure.querySelector("output").textContent = remark ?? "";
  const common = {
    font: { family: getComputedStyle(figure).fontFamily, size: 12, color: "#5b6875" },
    margin: { l: 50, r: 10, t: 10, b: 42 }, showlegend: false, uirevision: view,
    hovermode: "closest", hoverlabel: { bgcolor: "#fff", font: { color: "#17212b" }, align: "left" },
    // On a touch screen, dragging scrolls the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
  };
  const modeBarButtons = [layout.scene ? [RESET_BUTTON] : ["zoom2d", "pan2d", RESET_BUTTON]];
  const config = { responsive: true, displaylogo: false, scrollZoom: false, showTips: false, modeBarButtons };
  await Plotly.react(figure.querySelector(".plot"), traces, { ...common, ...layout }, config);
}

// If drawing a chart fails, its image takes its place.
function show(figure) {
  draw(figure).catch((error) => {
    console.error(error);
    observer.unobserve(figure);
    nearby.delete(figure);
    delete figure.dataset.chart;
  });
}

function toggle(name) {
  if (!hiddenAlgorithms.delete(name)) hiddenAlgorithms.add(name);
  for (const button of document.querySelectorAll(".legend button")) {
    button.setAttribute("aria-pressed", !hiddenAlgorithms.has(button.dataset.name));
  }
  nearby.forEach(show);
}

const observer = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (isIntersecting) {
      nearby.add(target);
      show(target);
    } else if (nearby.delete(target)) {
      Plotly.purge(target.querySelector(".plot"));
    }
  }
}, { rootMargin: "400px" });

for (const figure of document.querySelectorAll(".charts [data-chart]")) {
  observer.observe(figure);
  figure.querySelector("header").addEventListener("change", () => show(figure));
  // Plotly remembers a rotation only when a mouse button is released.
  figure.addEventListener("touchend", ({ target }) => {
    if (target.matches("canvas")) target.dispatchEvent(new MouseEvent("mouseup"));
  }, { capture: true });
  for (const button of figure.querySelectorAll(".legend button")) {
    button.addEventListener("click", () => toggle(button.dataset.name));
  }
}
