// Plays frames that were solved beforehand. A step is a place on the scrubber: a walker's has several laps of frames.
const scrubber = byId("scrubber");
const steps = data.walk ? data.walk.x.length : count;
const movingShapes = data.frames.map((_, index) => byId(`moving-${index}`));
let step = 0;
let playing = false;
let clock = 0;
let cells = [];

const format = (value, digits = 5) => (value === null ? "–" : String(Number(value.toPrecision(digits))));
const series = () => data.points[byId("point").selectedIndex].series;

function showPoint() {
  byId("values").replaceChildren();
  const heading = add(byId("values"), "tr");
  add(heading, "th");
  for (const axis of series()[0].keys()) {
    add(heading, "th", { scope: "col", style: `color:${colours[axis]}` }, "xyz"[axis]);
  }
  cells = series().map((axes, order) => {
    const row = add(byId("values"), "tr");
    add(row, "th", { scope: "row" }, quantities[order]);
    return axes.map(() => add(row, "td"));
  });
  drawCharts(series());
  show(step);
}

function showWalk() {
  const x = data.walk.x[step];
  moveBody(x, data.walk.y[step]);
  // Four digits of the walker's width, so that the last one does not flicker in and out.
  const distance = Math.abs(x).toFixed(Math.max(0, 3 - Math.floor(Math.log10(data.walk.box[2]))));
  const way = Number(distance) ? ` to the ${x < 0 ? "left" : "right"}` : "";
  byId("distance").textContent = `Travelled ${distance} ${data.units}${way}`;
}

function show(index) {
  step = data.closed ? (index + steps) % steps : Math.min(steps - 1, Math.max(0, index));
  const frame = step % count;
  data.frames.forEach((attributes, shape) => {
    for (const [name, values] of Object.entries(attributes)) movingShapes[shape].setAttribute(name, values[frame]);
  });
  if (data.walk) showWalk();
  const inputs = data.inputs.map((input) => `${input.name}: ${format(input.values[frame])}`).join(", ");
  byId("inputs").textContent = inputs;
  scrubber.value = step;
  scrubber.setAttribute("aria-valuetext", data.walk ? `${inputs}. ${byId("distance").textContent}` : inputs);
  for (const [order, axes] of series().entries()) {
    for (const [axis, values] of axes.entries()) cells[order][axis].textContent = format(values[frame]);
  }
  moveCursors(frame);
}

function play(on) {
  playing = on;
  clock = performance.now() - (step / count) * data.seconds * 1000;
  byId("play").textContent = on ? "Pause" : "Play";
}

function tick() {
  if (playing) {
    const elapsed = Math.floor(((performance.now() - clock) / 1000 / data.seconds) * count);
    // An open motion plays there and back, but a walker only starts again.
    const period = data.closed || data.walk ? steps : 2 * steps - 2;
    const reached = elapsed % period;
    show(reached < steps ? reached : period - reached);
  }
  requestAnimationFrame(tick);
}

function stepTo(index) {
  play(false);
  show(index);
}

function onKey(event) {
  const tag = event.target.tagName;
  if (event.ctrlKey || event.metaKey || event.altKey || tag === "SELECT" || (tag === "BUTTON" && event.key === " "))
    return;
  const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  const toggleFollowing = data.walk && (() => follow(!following));
  const actions = {
    " ": () => play(!playing),
    ArrowLeft: () => stepTo(step - 1),
    ArrowRight: () => stepTo(step + 1),
    "+": () => zoom(1.25),
    "=": () => zoom(1.25),
    "-": () => zoom(0.8),
    0: fit,
    f: toggleFollowing,
    F: toggleFollowing,
  };
  const action = way && event.shiftKey ? () => pan((way[0] * box[2]) / 10, (way[1] * box[3]) / 10) : actions[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}

document.addEventListener("keydown", onKey);
scrubber.addEventListener("input", () => stepTo(Number(scrubber.value)));
byId("play").addEventListener("click", () => play(!playing));
byId("point").addEventListener("change", showPoint);

document.body.classList.toggle("walker", Boolean(data.walk));
scrubber.max = steps - 1;
for (const point of data.points) add(byId("point"), "option", {}, point.name);
showPoint();
// Charts are drawn to their width, which a scroll bar changes as well as the window.
new ResizeObserver(() => requestAnimationFrame(showPoint)).observe(byId("charts"));
play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
tick();
