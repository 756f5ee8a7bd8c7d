// Where the parts of the mechanism lie on the sheet, in pixels. Drawing and pointing both read it, so they agree.
import { toPixels } from "./camera.js";
import { across, bearing, between, direction, dot, heading, hull, minus, stepped } from "./geometry.js";
import { state } from "./state.js";

export const GROUND = "ground";
export const BLOCK = { halfLength: 17, halfWidth: 10 };
export const CRANK_ARROW = { radius: 32, from: 0.45, to: 1.75 };
// A guide runs on beyond its block, and a straight driver's arrow lies beside what it drives.
const GUIDE_OVERRUN = 28;
const ARROW_OFFSET = 24;

export const pixelsOf = (points, project = toPixels) =>
  new Map(Object.entries(points).map(([name, place]) => [name, project(place)]));

// The moving links that have at least two pins to draw.
export function bodiesOf(links, pixels) {
  const bodies = [];
  for (const { name, points } of links) {
    const pins = points.filter((pin) => pixels.has(pin));
    if (name === GROUND || pins.length < 2) continue;
    const corners = hull(pins, (pin) => pixels.get(pin));
    const edges = corners.length > 2 ? corners.map((pin, index) => [corners.at(index - 1), pin]) : [corners];
    bodies.push({ name, pins, corners, edges, outline: corners.map((pin) => pixels.get(pin)) });
  }
  return bodies;
}

function sliderOf({ points, along }, index, pixels, fixed) {
  const [start, end] = along.map((pin) => pixels.get(pin));
  const way = direction(start, end);
  const reach = (pin) => dot(minus(pixels.get(pin), start), way);
  const [first, last] = [Math.min(...points.map(reach)), Math.max(...points.map(reach))];
  const ends = [Math.min(0, first - GUIDE_OVERRUN), Math.max(reach(along[1]), last + GUIDE_OVERRUN)];
  return {
    index,
    points,
    along,
    way,
    isFixed: along.every((pin) => fixed.has(pin)),
    guide: ends.map((length) => stepped(start, way, length)),
    block: [first - BLOCK.halfLength, last + BLOCK.halfLength].map((length) => stepped(start, way, length)),
  };
}

// The side of a line that is lower on the sheet, where hatching goes.
export const underside = (way) => (way[0] >= 0 ? across(way) : across([-way[0], -way[1]]));

function driverOf(driver, index, pixels, sliders) {
  const ends = driver.points.map((pin) => pixels.get(pin));
  const common = { index, kind: driver.kind, ends };
  if (driver.kind === "angle") {
    const pivot = driver.pivot ?? driver.points[0];
    const centre = pixels.get(pivot) ?? ends[0];
    const arm = bearing(centre, pivot === driver.points[1] ? ends[0] : ends[1]);
    const handle = stepped(centre, heading(arm - (CRANK_ARROW.from + CRANK_ARROW.to) / 2), CRANK_ARROW.radius);
    return { ...common, pins: [pivot], centre, arm, handle };
  }
  const slider = sliders.find(({ points }) => points.includes(driver.points[0]));
  const way = driver.kind === "distance" ? direction(...ends) : (slider?.way ?? [1, 0]);
  const handle = stepped(between(ends[0], ends.at(-1)), underside(way), -ARROW_OFFSET);
  return { ...common, pins: driver.points, way, handle };
}

export function figure() {
  const { view, pose } = state;
  const pixels = pixelsOf(pose.points);
  const arePlaced = (pins) => pins.every((pin) => pixels.has(pin));
  const pins = view.points.filter(({ name }) => pixels.has(name));
  const fixed = new Set(pins.filter((pin) => pin.fixed).map((pin) => pin.name));
  const sliders = view.sliders.flatMap((slider, index) =>
    arePlaced([...slider.points, ...slider.along]) ? [sliderOf(slider, index, pixels, fixed)] : [],
  );
  const drivers = view.drivers.flatMap((driver, index) =>
    arePlaced(driver.points) ? [driverOf(driver, index, pixels, sliders)] : [],
  );
  return { pixels, pins, bodies: bodiesOf(view.links, pixels), sliders, drivers };
}
