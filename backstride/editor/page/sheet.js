// The sheet's layers. Each is drawn again only when what it shows has changed.
import { COARSE, stepOf, toPixels, toPlace } from "./camera.js";
import { drawMechanism } from "./diagram.js";
import { byId, setText } from "./elements.js";
import { figure } from "./figure.js";
import { distance, plus } from "./geometry.js";
import { decimalsFor, significant, snapped } from "./numbers.js";
import { placeOf, state, watch } from "./state.js";
import { circle, curve, line, lines, pen, words } from "./symbols.js";
import { TOOLS } from "./tools.js";

// In pixels.
const LEAST_SQUARE = 44;
const CROSSHAIR = 9;
const HOVER_RADIUS = 8;
const TICK_INSET = 3;
const TICK_DROP = 8;
// The numbers of the two axes would overlap in the corner.
const CORNER = 30;
const LENGTH_OFFSET = [28, -18];

function multiples(low, high, step) {
  const first = Math.ceil(low / step);
  const count = Math.max(0, Math.floor(high / step) - first + 1);
  return Array.from({ length: count }, (_, index) => snapped((first + index) * step, step));
}

function drawGrid() {
  const { width, height } = state.camera;
  const step = stepOf(LEAST_SQUARE);
  const [left, top] = toPlace([0, 0]);
  const [right, bottom] = toPlace([width, height]);
  const [xs, ys] = [multiples(left, right, step), multiples(bottom, top, step)];
  const column = (x) => [toPixels([x, top]), toPixels([x, bottom])];
  const row = (y) => [toPixels([left, y]), toPixels([right, y])];
  const isLabelled = (value) => Math.round(value / step) % 2 === 0;
  byId("grid").replaceChildren(
    lines("grid", [...xs.map(column), ...ys.map(row)]),
    lines("axis", [column(0), row(0)]),
    ...xs.filter(isLabelled).map((x) => words("tick", plus(column(x)[0], [TICK_INSET, TICK_DROP]), String(x))),
    ...ys
      .filter((y) => isLabelled(y) && row(y)[0][1] > CORNER)
      .map((y) => words("tick", plus(row(y)[0], [TICK_INSET, -TICK_DROP]), String(y))),
  );
  setText("grid-step", `Grid ${step} ${state.work.view.units}`);
}

function drawGhost() {
  const { work, target, reshaping } = state;
  const ghosts = work.unsaved || reshaping ? work.ghost : [];
  byId("ghost").replaceChildren(...ghosts.map((path) => curve("ghost", path, toPixels)));
  byId("ghost-key").hidden = !ghosts.length;
  byId("target-key").hidden = !target;
}

function drawPaths() {
  byId("paths").replaceChildren(...state.view.paths.map((path, index) => curve(`path ${pen(index)}`, path, toPixels)));
}

function highlight(hit) {
  if (hit.kind === "place") return [];
  const { pixels, bodies, sliders, drivers } = figure();
  const around = (at) => (at ? [circle("glow", at, HOVER_RADIUS)] : []);
  if (hit.kind === "pin") return around(pixels.get(hit.name));
  if (hit.kind === "driver") return around(drivers.find(({ index }) => index === hit.index)?.handle);
  if (hit.kind === "slider")
    return sliders.filter(({ index }) => index === hit.index).map(({ guide }) => line("glow", guide));
  return bodies.filter(({ name }) => name === hit.name).map(({ outline }) => line("glow", outline, outline.length > 2));
}

function crosshair(at) {
  const arm = (x, y) => [plus(at, [-x, -y]), plus(at, [x, y])];
  return lines("crosshair", [arm(CROSSHAIR, 0), arm(0, CROSSHAIR)]);
}

const placeOfHit = (hit) => (hit.kind === "pin" && placeOf(hit.name)) || hit.at;

function toolDraft() {
  const { picks, hover, tool } = state;
  const places = (hover ? [...picks, hover] : picks).map(placeOfHit);
  const shapes = picks.flatMap((hit) => (hit.kind === "place" ? [crosshair(toPixels(hit.at))] : highlight(hit)));
  if (places.length > 1) shapes.push(line("draft", places.map(toPixels), tool === "plate" && places.length > 2));
  if (!hover) return shapes;
  const at = toPixels(places.at(-1));
  if (TOOLS.get(tool).drawsLengths && picks.length) {
    shapes.push(words("measure", plus(at, LENGTH_OFFSET), significant(distance(...places.slice(-2)), 4)));
  }
  return [...shapes, crosshair(at)];
}

function drawDraft() {
  const { hover, tool, target, stroke, playing } = state;
  const isLit = hover && tool !== "sketch" && !playing;
  byId("draft").replaceChildren(
    ...(target && !stroke ? [curve("target", target, toPixels)] : []),
    ...(stroke ? [line("target", stroke.map(toPixels))] : []),
    ...(isLit ? highlight(hover) : []),
    ...(TOOLS.get(tool).use ? toolDraft() : []),
  );
  byId("canvas").classList.toggle("sketching", tool === "sketch");
  byId("canvas").dataset.over = tool === "select" ? (hover?.kind ?? "place") : "";
  const decimals = decimalsFor(stepOf(COARSE), 1);
  const [x, y] = hover ? placeOfHit(hover).map((value) => value.toFixed(decimals)) : [];
  setText("coordinates", hover ? `x ${x}, y ${y}` : "");
}

export function setUpSheet() {
  watch(["camera", "work"], drawGrid);
  watch(["camera", "work", "target", "reshaping"], drawGhost);
  watch(["camera", "view"], drawPaths);
  watch(["camera", "view", "pose", "selection", "marked"], drawMechanism);
  watch(["camera", "work", "tool", "picks", "hover", "target", "stroke", "playing"], drawDraft);
}
