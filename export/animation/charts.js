// A point's three charts. They are drawn in pixels, so their text is the same size on a phone.
const CHART = { height: 178, top: 26, bottom: 134, rightMargin: 18 };
const DASHES = ["none", "5 3", "1 3"];
const KEY_WIDTH = 40;
// Rates soar beside a dead point, so the scale of an open motion leaves out this share of it at each end.
const SOARING = 1 / 12;

const across = data.inputs[0];
// A cycle's curves run on for one more step, to end as they began.
const acrossValues = data.closed
  ? [...across.values, across.values[0] + ((across.values.at(-1) - across.values[0]) * count) / (count - 1)]
  : across.values;
let cursors = [];
let cursorPlaces = [];

const scaleOf = (axis, from, to) => (value) => from + ((to - from) * (value - axis.first)) / (axis.last - axis.first);

function valuesToHold(axes, order) {
  const margin = data.closed || data.walk || order === 0 ? 0 : Math.floor(count * SOARING);
  return axes.flatMap((values) => values.slice(margin, count - margin)).filter((value) => value !== null);
}

function addGrid(chart, level, upright, x, y) {
  const [left, right] = [x(level.first), x(level.last)];
  for (const { value, label } of level.ticks) {
    add(chart, "line", { class: "grid", x1: x(value), x2: x(value), y1: CHART.top, y2: CHART.bottom });
    add(chart, "text", { class: "tick-x", x: x(value), y: CHART.bottom + 20, "text-anchor": "middle" }, label);
  }
  for (const { value, label } of upright.ticks) {
    add(chart, "line", { class: value === 0 ? "grid zero" : "grid", x1: left, x2: right, y1: y(value), y2: y(value) });
    add(chart, "text", { class: "tick-y", x: left - 6, y: y(value) + 4, "text-anchor": "end" }, label);
  }
  add(chart, "path", { class: "axes", d: `M${left},${CHART.top}V${CHART.bottom}H${right}` });
  add(chart, "text", { x: (left + right) / 2, y: CHART.bottom + 37, "text-anchor": "middle" }, across.name);
}

function addCurves(chart, axes, x, y, width) {
  // An inner svg cuts off what soars beyond the scale.
  const [top, height] = [CHART.top - 1, CHART.bottom - CHART.top + 2];
  const clipped = add(chart, "svg", { y: top, width, height, viewBox: `0 ${top} ${width} ${height}` });
  axes.forEach((values, axis) => {
    const pen = { fill: "none", stroke: colours[axis], "stroke-width": 1.5, "stroke-dasharray": DASHES[axis] };
    const points = acrossValues.flatMap((at, index) =>
      values[index % count] === null ? [] : [`${x(at)},${y(values[index % count])}`],
    );
    add(clipped, "polyline", { points: points.join(" "), ...pen });
    const key = width - KEY_WIDTH * (axes.length - axis);
    add(chart, "line", { x1: key, x2: key + 18, y1: 9, y2: 9, ...pen });
    add(chart, "text", { class: "key", x: key + 22, y: 13 }, "xyz"[axis]);
  });
}

function drawCharts(series) {
  byId("charts").replaceChildren();
  const charts = quantities.map((name) =>
    add(byId("charts"), "svg", { class: "chart", height: CHART.height, role: "img", "aria-label": name }),
  );
  const width = charts[0].getBoundingClientRect().width;
  const uprights = series.map((axes, order) => uprightAxis(valuesToHold(axes, order)));
  // One margin for all three keeps their cursors in line.
  const [left, right] = [widestLabel(uprights.flatMap((axis) => axis.ticks)) + 8, width - CHART.rightMargin];
  const level = levelAxis(acrossValues[0], acrossValues.at(-1), right - left, data.degrees);
  const x = scaleOf(level, left, right);
  cursorPlaces = across.values.map(x);
  cursors = charts.map((chart, order) => {
    const y = scaleOf(uprights[order], CHART.bottom, CHART.top);
    add(chart, "text", { class: "title", x: 0, y: 13 }, quantities[order]);
    addGrid(chart, level, uprights[order], x, y);
    addCurves(chart, series[order], x, y, width);
    return add(chart, "line", { class: "cursor", y1: CHART.top, y2: CHART.bottom });
  });
}

function moveCursors(frame) {
  for (const cursor of cursors) for (const end of ["x1", "x2"]) cursor.setAttribute(end, cursorPlaces[frame]);
}
