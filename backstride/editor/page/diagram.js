// Draws the mechanism in its pose: the frame and links in one layer, and the pins and labels in one above the paths.
import { toPixels } from "./camera.js";
import { byId } from "./elements.js";
import { bodiesOf, figure, pixelsOf } from "./figure.js";
import { bounds, direction, distanceToSegment, stepped } from "./geometry.js";
import { labels, measures } from "./labels.js";
import { isSelected, state } from "./state.js";
import * as symbols from "./symbols.js";

const { circle, line, lines, PIN_RADIUS } = symbols;
// An edge that passes this near to a pin that is not its own is broken there.
const GAP_RADIUS = 10;
const GUIDE_END_RADIUS = 3;
const TRACER_RADIUS = 2.5;

function otherLegs() {
  const { view, pose, camera } = state;
  const bodies = pose.legs.flatMap((leg) => bodiesOf(view.links, pixelsOf(leg)));
  const shapes = bodies.map(({ outline }) => line("other-leg", outline, true));
  if (!pose.legs.length || !view.paths.length) return shapes;
  const [, level] = toPixels(bounds(view.paths.flatMap((path) => path.vertices)).low);
  return [
    line("floor", [
      [0, level],
      [camera.width, level],
    ]),
    ...shapes,
  ];
}

function deadPoints() {
  const { jam, links } = state.view;
  if (!jam) return [];
  const jammed = links.filter(({ name }) => jam.links.includes(name));
  const bodies = jam.points.flatMap((points) => bodiesOf(jammed, pixelsOf(points)));
  return bodies.map(({ outline }) => line("dead-point", outline, outline.length > 2));
}

function linksAtFault() {
  const { problem, jam } = state.view;
  return new Set([...(problem && !problem.unfinished ? problem.links : []), ...(jam?.links ?? [])]);
}

// The white casing breaks whatever the link crosses, so that a crossing does not look like a joint.
function drawnLink({ name, pins, corners, outline }, pixels, atFault) {
  const closed = outline.length > 2;
  const inner = closed ? pins.filter((pin) => !corners.includes(pin)) : [];
  const webs = inner.flatMap((pin) => outline.map((corner) => [pixels.get(pin), corner]));
  const edge = line(atFault.has(name) ? "link at-fault" : "link", outline, closed);
  edge.dataset.link = name;
  return [
    line("casing", outline, closed),
    ...(isSelected("link", name) ? [line("glow", outline, closed)] : []),
    ...(webs.length ? [lines("web", webs)] : []),
    edge,
  ];
}

function gapAround(name, { pixels, bodies, sliders }) {
  const at = pixels.get(name);
  const passes = ([from, to]) => distanceToSegment(at, pixels.get(from), pixels.get(to)) < GAP_RADIUS;
  const isPassed = bodies.some(({ pins, edges }) => !pins.includes(name) && edges.some(passes));
  if (!isPassed || sliders.some(({ points }) => points.includes(name))) return [];
  const mates = bodies.flatMap(({ pins, corners }) => (pins.includes(name) ? corners : []));
  const stub = (mate) => [at, stepped(at, direction(at, pixels.get(mate)), GAP_RADIUS)];
  return [circle("gap", at, GAP_RADIUS), lines("link", mates.filter((mate) => mate !== name).map(stub))];
}

// A fixed point that only marks a guide is no pivot.
function isGuideEnd({ name, fixed }, { bodies, sliders, drivers }) {
  const isUsed = [...bodies, ...drivers].some(({ pins }) => pins.includes(name));
  return fixed && !isUsed && sliders.some(({ along }) => along.includes(name));
}

function drawnPin(pin, shown) {
  const at = shown.pixels.get(pin.name);
  const ring = circle("pin", at, isGuideEnd(pin, shown) ? GUIDE_END_RADIUS : PIN_RADIUS);
  ring.dataset.pin = pin.name;
  const path = state.view.paths.findIndex(({ point }) => point === pin.name);
  return [
    ...(isSelected("pin", pin.name) ? [circle("glow", at, GAP_RADIUS)] : []),
    ring,
    ...(pin.traced ? [circle(`traced ${symbols.pen(Math.max(0, path))}`, at, TRACER_RADIUS)] : []),
  ];
}

function markedDimensions({ pixels }) {
  const marks = [
    ["glow", state.marked],
    ["suspect-line", state.view.problem?.suspect],
  ];
  return marks.flatMap(([kind, name]) => {
    const ends = state.view.dimensions
      .find((dimension) => dimension.name === name)
      ?.points.map((pin) => pixels.get(pin));
    return ends?.every(Boolean) ? [line(kind, ends)] : [];
  });
}

export function drawMechanism() {
  const shown = figure();
  const { pixels, pins, bodies, sliders, drivers } = shown;
  const atFault = linksAtFault();
  const pivots = pins.filter((pin) => pin.fixed && !isGuideEnd(pin, shown));
  byId("mechanism").replaceChildren(
    ...otherLegs(),
    ...deadPoints(),
    ...symbols.plates(bodies),
    ...sliders.flatMap(symbols.guide),
    ...drivers.filter(({ kind }) => kind === "distance").flatMap(symbols.ram),
    ...bodies.flatMap((body) => drawnLink(body, pixels, atFault)),
    ...pins.flatMap(({ name }) => gapAround(name, shown)),
    ...pivots.flatMap(({ name }) => symbols.pivot(pixels.get(name))),
    ...markedDimensions(shown),
    ...sliders.map(symbols.block),
  );
  byId("pins").replaceChildren(
    ...drivers.flatMap(symbols.driverArrow),
    ...pins.flatMap((pin) => drawnPin(pin, shown)),
    ...labels(shown),
    ...measures(shown),
  );
}
