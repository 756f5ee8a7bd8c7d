// Plays frames that were solved beforehand. Names only ever reach the page through textContent.
"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const figure = byId("stage").querySelector("svg");
const scrubber = byId("scrubber");
const across = data.inputs[0];
const count = across.values.length;
const quantities = [`position (${data.units})`, `velocity (${data.units}/s)`, `acceleration (${data.units}/s²)`];
const colours = ["#1f5fa8", "#c62828", "#2c6e49"];
const plot = { left: 52, right: 392, top: 20, bottom: 108 };
const home = figure.getAttribute("viewBox").split(" ").map(Number);
let box = [...home];
let frame = 0;
let playing = false;
let clock = 0;
let cursors = [];
let cells = [];

const format = (value, digits = 5) => (value === null ? "–" : String(Number(value.toPrecision(digits))));
const series = () => data.points[byId("point").selectedIndex].series;

function add(parent, tag, attributes = {}, text = "") {
  const space = tag === "svg" ? figure.namespaceURI : parent.namespaceURI;
  const element = parent.appendChild(document.createElementNS(space, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

function chartX(index) {
  const first = across.values[0];
  return plot.left + ((plot.right - plot.left) * (across.values[index] - first)) / (across.values[count - 1] - first || 1);
}

function addChart(name, axes) {
  const chart = add(byId("charts"), "svg", { class: "chart", viewBox: "0 0 400 128", role: "img", "aria-label": name });
  // Rates soar beside a dead point, so the scale of an open motion leaves out its ends.
  const margin = data.closed ? 0 : Math.floor(count / 12);
  const shown = axes.flatMap((values) => (name === quantities[0] ? values : values.slice(margin, count - margin)));
  const finite = shown.filter((value) => value !== null);
  const [low, high] = [Math.min(...finite), Math.max(...finite)];
  const y = (value) => plot.bottom - (plot.bottom - plot.top) * Math.min(1, Math.max(0, (value - low) / (high - low || 1)));
  add(chart, "path", { d: `M${plot.left},${plot.top}V${plot.bottom}H${plot.right}`, fill: "none", stroke: "#aab1b9" });
  add(chart, "text", { x: plot.left, y: 12 }, name);
  for (const value of [low, high]) add(chart, "text", { x: plot.left - 4, y: y(value) + 4, "text-anchor": "end" }, format(value, 3));
  add(chart, "text", { x: plot.left, y: 122 }, format(across.values[0], 4));
  add(chart, "text", { x: (plot.left + plot.right) / 2, y: 122, "text-anchor": "middle" }, across.name);
  add(chart, "text", { x: plot.right, y: 122, "text-anchor": "end" }, format(across.values[count - 1], 4));
  axes.forEach((values, axis) => {
    const points = values.flatMap((value, index) => (value === null ? [] : [`${chartX(index)},${y(value)}`]));
    const dashes = ["none", "5 3", "1 3"][axis];
    add(chart, "polyline", { points: points.join(" "), fill: "none", stroke: colours[axis], "stroke-width": 1.5, "stroke-dasharray": dashes });
  });
  return add(chart, "line", { class: "cursor", y1: plot.top, y2: plot.bottom, stroke: "#1a1a1a" });
}

function showPoint() {
  byId("charts").replaceChildren();
  byId("values").replaceChildren();
  const heading = add(byId("values"), "tr");
  add(heading, "th");
  series()[0].forEach((_, axis) => add(heading, "th", { scope: "col", style: `color:${colours[axis]}` }, "xyz"[axis]));
  cells = series().map((axes, order) => {
    const row = add(byId("values"), "tr");
    add(row, "th", { scope: "row" }, quantities[order]);
    return axes.map(() => add(row, "td"));
  });
  cursors = series().map((axes, order) => addChart(quantities[order], axes));
  show(frame);
}

function show(index) {
  frame = data.closed ? (index + count) % count : Math.min(count - 1, Math.max(0, index));
  data.frames.forEach((attributes, shape) => {
    for (const [name, values] of Object.entries(attributes)) byId(`moving-${shape}`).setAttribute(name, values[frame]);
  });
  const inputs = data.inputs.map((input) => `${input.name}: ${format(input.values[frame])}`).join(", ");
  byId("inputs").textContent = inputs;
  scrubber.value = frame;
  scrubber.setAttribute("aria-valuetext", inputs);
  series().forEach((axes, order) => axes.forEach((values, axis) => (cells[order][axis].textContent = format(values[frame]))));
  for (const cursor of cursors) for (const end of ["x1", "x2"]) cursor.setAttribute(end, chartX(frame));
}

function play(on) {
  playing = on;
  clock = performance.now() - (frame / count) * data.seconds * 1000;
  byId("play").textContent = on ? "Pause" : "Play";
}

function tick() {
  if (playing) {
    const elapsed = Math.floor(((performance.now() - clock) / 1000 / data.seconds) * count);
    const period = data.closed ? count : 2 * count - 2;
    const step = elapsed % period;
    show(step < count ? step : period - step);
  }
  requestAnimationFrame(tick);
}

function setBox(next) {
  box = next;
  figure.setAttribute("viewBox", box.join(" "));
  byId("stage").classList.toggle("zoomed", box[2] < home[2] * 0.999);
}

function zoom(factor, x = box[0] + box[2] / 2, y = box[1] + box[3] / 2) {
  const scale = Math.min(4 * home[2], Math.max(home[2] / 100, box[2] / factor)) / box[2];
  setBox([x + (box[0] - x) * scale, y + (box[1] - y) * scale, box[2] * scale, box[3] * scale]);
}

const pan = (x, y) => setBox([box[0] + x, box[1] + y, box[2], box[3]]);
const under = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(figure.getScreenCTM().inverse());

function stepTo(index) {
  play(false);
  show(index);
}

function onKey(event) {
  const tag = event.target.tagName;
  if (event.ctrlKey || event.metaKey || event.altKey || tag === "SELECT" || (tag === "BUTTON" && event.key === " ")) return;
  const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  const actions = {
    " ": () => play(!playing),
    ArrowLeft: () => stepTo(frame - 1),
    ArrowRight: () => stepTo(frame + 1),
    "+": () => zoom(1.25),
    "=": () => zoom(1.25),
    "-": () => zoom(0.8),
    0: () => setBox([...home]),
  };
  const action = way && event.shiftKey ? () => pan((way[0] * box[2]) / 10, (way[1] * box[3]) / 10) : actions[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}

let grabbed = null;
figure.addEventListener("pointerdown", (event) => {
  grabbed = under(event);
  figure.setPointerCapture(event.pointerId);
});
figure.addEventListener("pointermove", (event) => grabbed && pan(grabbed.x - under(event).x, grabbed.y - under(event).y));
figure.addEventListener("lostpointercapture", () => (grabbed = null));
figure.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15, under(event).x, under(event).y);
}, { passive: false });
document.addEventListener("keydown", onKey);
scrubber.addEventListener("input", () => stepTo(Number(scrubber.value)));
byId("play").addEventListener("click", () => play(!playing));
byId("zoom-in").addEventListener("click", () => zoom(1.25));
byId("zoom-out").addEventListener("click", () => zoom(0.8));
byId("fit").addEventListener("click", () => setBox([...home]));
byId("point").addEventListener("change", showPoint);

scrubber.max = count - 1;
for (const point of data.points) add(byId("point"), "option", {}, point.name);
showPoint();
play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
tick();
