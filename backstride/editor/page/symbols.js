// The symbols of a kinematic diagram, as SVG elements. All sizes are in pixels.
import { svg } from "./elements.js";
import { BLOCK, CRANK_ARROW, underside } from "./figure.js";
import { across, direction, distance, heading, plus, stepped, times } from "./geometry.js";

export const PIN_RADIUS = 5;
const PIVOT = { halfWidth: 10, height: 17, halfBase: 16 };
const HATCH = { pitch: 6, depth: 6 };
// A guide that is zoomed far beyond the sheet gets its strokes further apart.
const MOST_STROKES = 600;
const ARROW = { halfLength: 22, head: 7, halfHead: 4 };
const HANDLE_RADIUS = 6;
const RAM_BARREL = 0.55;
// As many as diagram.css has.
const TINTS = 6;
const PENS = 5;

const pair = ([x, y]) => `${x.toFixed(2)},${y.toFixed(2)}`;
const trail = (pixels) => `M${pixels.map(pair).join("L")}`;

export const pen = (index) => `pen-${index % PENS}`;

export const line = (kind, pixels, closed = false) =>
  svg("path", { class: kind, d: trail(pixels) + (closed ? "Z" : "") });

export const lines = (kind, trails) => svg("path", { class: kind, d: trails.map(trail).join("") });

export const circle = (kind, [x, y], radius) => svg("circle", { class: kind, cx: x, cy: y, r: radius });

export const words = (kind, [x, y], text) => svg("text", { class: kind, x, y }, text);

export const curve = (kind, { vertices, closed }, project) => line(kind, vertices.map(project), closed);

export const plates = (bodies) =>
  bodies
    .filter(({ pins }) => pins.length > 2)
    .map(({ outline }, index) => line(`plate tint-${index % TINTS}`, outline, true));

function hatchedLine(from, to) {
  const way = direction(from, to);
  const slant = plus(times(underside(way), HATCH.depth), times(way, -HATCH.depth));
  const length = distance(from, to);
  const pitch = Math.max(HATCH.pitch, length / MOST_STROKES);
  const strokes = [];
  for (let reach = pitch; reach <= length; reach += pitch) {
    const start = stepped(from, way, reach);
    strokes.push([start, plus(start, slant)]);
  }
  return [line("frame", [from, to]), lines("hatching", strokes)];
}

export function pivot(at) {
  const onBase = (x) => plus(at, [x, PIVOT.height]);
  return [
    line("frame", [onBase(-PIVOT.halfWidth), at, onBase(PIVOT.halfWidth)]),
    ...hatchedLine(onBase(-PIVOT.halfBase), onBase(PIVOT.halfBase)),
  ];
}

export function guide({ guide: ends, isFixed }) {
  return isFixed ? hatchedLine(...ends) : [line("frame", ends)];
}

export function block({ block: [back, front], way }) {
  const beside = (end, side) => stepped(end, across(way), side * BLOCK.halfWidth);
  return line("block", [beside(back, 1), beside(front, 1), beside(front, -1), beside(back, -1)], true);
}

function arrowHead(tip, way) {
  const barb = (side) => stepped(stepped(tip, way, -ARROW.head), across(way), side * ARROW.halfHead);
  return line("driver", [barb(1), tip, barb(-1)]);
}

// It points the way that the input grows, which is anticlockwise.
function crankArrow({ centre, arm }) {
  const { radius, from, to } = CRANK_ARROW;
  const [tail, tip] = [from, to].map((angle) => stepped(centre, heading(arm - angle), radius));
  const arc = svg("path", { class: "driver", d: `M${pair(tail)}A${radius},${radius} 0 0 0 ${pair(tip)}` });
  const behindTip = stepped(centre, heading(arm - to + ARROW.head / radius), radius);
  return [arc, arrowHead(tip, direction(behindTip, tip))];
}

function straightArrow({ handle, way }) {
  const [tail, tip] = [-1, 1].map((side) => stepped(handle, way, side * ARROW.halfLength));
  return [line("driver", [tail, tip]), arrowHead(tip, way)];
}

export function ram({ ends: [base, end], way }) {
  return [line("ram", [base, stepped(base, way, RAM_BARREL * distance(base, end))]), line("driver", [base, end])];
}

export function driverArrow(driver) {
  const arrow = driver.kind === "angle" ? crankArrow(driver) : straightArrow(driver);
  return [...arrow, circle("handle", driver.handle, HANDLE_RADIUS)];
}
