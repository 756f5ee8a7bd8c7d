// Which part of the plane the sheet shows. Places have y up and the file's units; pixels have y down.
import { byId, onClick } from "./elements.js";
import { bounds, minus, plus } from "./geometry.js";
import { clamped, roundStep, snapped } from "./numbers.js";
import { state, update } from "./state.js";

export const ZOOM_STEP = 1.25;
// The least steps that places snap to, in pixels: fine for a dragged pin, and coarser for a new one.
export const FINE = 2;
export const COARSE = 8;
// Room for labels and the hatching of pivots.
const MARGIN = 56;
// How many pixels the mechanism's size may cover.
const FEWEST_PIXELS = 4;
const MOST_PIXELS = 200_000;
// A sheet with less than a link on it is so many sizes across.
const EMPTY_SHEET = 1.6;
// A mechanism that grows or shrinks by more than this is another one.
const OTHER_SIZE = 2;

export function toPixels([x, y]) {
  const { centre, scale, width, height } = state.camera;
  return [width / 2 + (x - centre[0]) * scale, height / 2 - (y - centre[1]) * scale];
}

export function toPlace([x, y]) {
  const { centre, scale, width, height } = state.camera;
  return [centre[0] + (x - width / 2) / scale, centre[1] - (y - height / 2) / scale];
}

export const stepOf = (pixels) => roundStep(pixels / state.camera.scale);

export const snappedPlace = (place, pixels) => place.map((value) => snapped(value, stepOf(pixels)));

const setCamera = (changes) => update({ camera: { ...state.camera, ...changes } });

export const middle = () => [state.camera.width / 2, state.camera.height / 2];

export const pan = (pixels) => setCamera({ centre: toPlace(minus(middle(), pixels)) });

export function zoom(factor, about = middle()) {
  const { size } = state.view;
  const held = toPlace(about);
  const scale = clamped(state.camera.scale * factor, FEWEST_PIXELS / size, MOST_PIXELS / size);
  const [x, y] = minus(middle(), about);
  setCamera({ scale, centre: plus(held, [x / scale, -y / scale]) });
}

export function fitTo(places) {
  const { width, height } = state.camera;
  const { centre, size } = bounds(places.length ? places : [[0, 0]]);
  const [wide, high] = size.some(Boolean) ? size : [EMPTY_SHEET * state.view.size, EMPTY_SHEET * state.view.size];
  const room = (pixels) => Math.max(pixels - 2 * MARGIN, pixels / 2);
  setCamera({ centre, scale: Math.min(room(width) / wide, room(height) / high) });
}

export function fit() {
  const { view, pose, target } = state;
  const pins = [pose.points, ...pose.legs].flatMap(Object.values);
  const curves = target ? [...view.paths, target] : view.paths;
  fitTo([...pins, ...curves.flatMap((curve) => curve.vertices)]);
}

export function isInSight(place) {
  const [x, y] = toPixels(place);
  return x >= 0 && y >= 0 && x <= state.camera.width && y <= state.camera.height;
}

export function keepInSight(sizeBefore) {
  const places = Object.values(state.pose.points);
  const growth = state.view.size / sizeBefore;
  const isOther = state.view.solved && Math.max(growth, 1 / growth) > OTHER_SIZE;
  if (isOther || (places.length && !places.some(isInSight))) fit();
}

export function measureSheet() {
  const { width, height } = byId("sheet").getBoundingClientRect();
  setCamera({ width, height });
}

export function setUpCamera() {
  new ResizeObserver(measureSheet).observe(byId("sheet"));
  matchMedia("(orientation: portrait)").addEventListener("change", () => {
    measureSheet();
    fit();
  });
  onClick("zoom-in", () => zoom(ZOOM_STEP));
  onClick("zoom-out", () => zoom(1 / ZOOM_STEP));
  onClick("fit", fit);
}
