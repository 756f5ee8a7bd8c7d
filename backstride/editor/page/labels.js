// The pins' names, and the values of the dimensions that are of interest just now.
import { belongsToSelection, valueText } from "./dimensions.js";
import { across, bearing, between, direction, dot, heading, mean, minus, plus, stepped, times } from "./geometry.js";
import { state } from "./state.js";
import { words } from "./symbols.js";

// In pixels: from a pin, or from a slider's pin, to the edge of its name; and half the size of a letter.
const CLEARANCE = 10;
const BLOCK_CLEARANCE = 18;
const HALF_LETTER = [4.5, 6];
const MEASURE_CLEARANCE = 5;
const ANGLE_CLEARANCE = 22;
const LONGEST_NAME = 24;
// The bearings that a pivot's triangle covers.
const PIVOT_BEARINGS = [Math.PI / 4, Math.PI / 2, (3 * Math.PI) / 4];

function beside(kind, at, way, clearance, text) {
  const reach = [way[0] * (clearance + HALF_LETTER[0] * text.length), way[1] * (clearance + HALF_LETTER[1])];
  return words(kind, plus(at, reach), text);
}

// The middle of the widest gap between bearings. It moves smoothly with the links, so names do not dance in play.
function clearestWay(bearings) {
  if (!bearings.length) return heading(-Math.PI / 4);
  const sorted = bearings.toSorted((a, b) => a - b);
  const gaps = sorted.map((angle, index) => (sorted[index + 1] ?? sorted[0] + 2 * Math.PI) - angle);
  const widest = gaps.indexOf(Math.max(...gaps));
  return heading(sorted[widest] + gaps[widest] / 2);
}

function takenBearings({ name, fixed }, { pixels, bodies, sliders, drivers }) {
  const at = pixels.get(name);
  const mates = bodies.flatMap(({ pins }) => (pins.includes(name) ? pins.filter((pin) => pin !== name) : []));
  const others = [
    ...mates.map((mate) => pixels.get(mate)),
    ...sliders.flatMap(({ points, along, guide }) => ([...points, ...along].includes(name) ? guide : [])),
    ...drivers.flatMap(({ pins, handle }) => (pins.includes(name) ? [handle] : [])),
  ];
  return [...others.map((other) => bearing(at, other)), ...(fixed ? PIVOT_BEARINGS : [])];
}

export function labels(shown) {
  return shown.pins.map((pin) => {
    const slides = shown.sliders.some(({ points }) => points.includes(pin.name));
    const text = pin.name.length > LONGEST_NAME ? `${pin.name.slice(0, LONGEST_NAME)}…` : pin.name;
    const way = clearestWay(takenBearings(pin, shown));
    return beside("name", shown.pixels.get(pin.name), way, slides ? BLOCK_CLEARANCE : CLEARANCE, text);
  });
}

function measure(dimension, { pixels, bodies }, isSuspect) {
  const ends = dimension.points.map((pin) => pixels.get(pin));
  if (!ends.every(Boolean)) return [];
  const kind = `measure${dimension.locked ? " locked" : ""}${isSuspect ? " suspect" : ""}`;
  const text = valueText(dimension);
  if (dimension.kind === "angle") {
    const inward = heading(bearing([0, 0], plus(direction(ends[1], ends[0]), direction(ends[1], ends[2]))));
    return [words(kind, stepped(ends[1], inward, ANGLE_CLEARANCE + HALF_LETTER[0] * text.length), `${text}°`)];
  }
  const at = between(...ends);
  const normal = across(direction(...ends));
  const outline = bodies.find(({ name }) => name === dimension.link)?.outline ?? [];
  const pointsInward = outline.length > 2 && dot(minus(mean(outline), at), normal) > 0;
  return [beside(kind, at, times(normal, pointsInward ? -1 : 1), MEASURE_CLEARANCE, text)];
}

export function measures(shown) {
  return state.view.dimensions.flatMap((dimension) => {
    const isSuspect = dimension.name === state.view.problem?.suspect;
    const isWanted = isSuspect || dimension.name === state.marked || belongsToSelection(dimension);
    return isWanted ? measure(dimension, shown, isSuspect) : [];
  });
}
