// The mouse, a pen and fingers on the sheet. A press is a click until it moves, and a second finger makes a pinch.
import { pan, zoom } from "./camera.js";
import { byId } from "./elements.js";
import { between, distance, minus } from "./geometry.js";
import { drafting, driving, panning, reshaping, sketching } from "./gestures.js";
import { hitAt, REACH } from "./picking.js";
import { state, update } from "./state.js";
import { useTool } from "./toolbar.js";
import { TOOLS } from "./tools.js";

// A click may wander by this share of the pointer's reach.
const WANDER = 0.35;
const ZOOM_A_WHEEL_PIXEL = 0.0015;
// A touchpad's pinch comes as a wheel with Ctrl, in much smaller steps.
const ZOOM_A_PINCH_PIXEL = 0.01;
const LARGEST_PINCH_STEP = 30;
const PIXELS_A_LINE = 30;
const MAIN_BUTTON = 0;

const fingers = new Map();
let press = null;

const reachOf = (event) => REACH[event.pointerType] ?? REACH.mouse;

function pixelOf(event) {
  const { left, top } = byId("canvas").getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

// The index of the driver that a hit takes hold of, or -1.
function driverHeld(hit) {
  const { solved, drivers, sliders } = state.view;
  if (!solved) return -1;
  if (hit.kind === "driver") return hit.index;
  if (hit.kind === "link") return drivers.findIndex(({ link }) => link === hit.name);
  const sliding = hit.kind === "slider" ? sliders[hit.index].points : [];
  return drivers.findIndex(({ kind, points }) => kind === "slide" && sliding.includes(points[0]));
}

function gestureFor({ hit, start, reach, isMain }) {
  if (!isMain) return panning(start);
  if (state.tool === "sketch") return sketching(start);
  if (state.tool !== "select") {
    const draws = state.picks.length || hit.kind !== "place" || TOOLS.get(state.tool).drawsLengths;
    return draws ? drafting(hit, reach) : panning(start);
  }
  if (hit.kind === "pin") return reshaping(hit.name, start);
  return driverHeld(hit) < 0 ? panning(start) : driving(driverHeld(hit), start);
}

function click(hit) {
  if (TOOLS.get(state.tool).use) useTool(hit);
  else if (hit.kind === "pin" || hit.kind === "link") update({ selection: { kind: hit.kind, name: hit.name } });
  else if (hit.kind === "slider") update({ selection: { kind: "pin", name: state.view.sliders[hit.index].points[0] } });
  else update({ selection: null });
}

// Says whether there was a press to cancel.
export function cancelPress() {
  const cancelled = press;
  press = null;
  cancelled?.gesture?.cancel?.();
  return Boolean(cancelled);
}

export const isPressed = () => Boolean(press);

function onDown(event) {
  const start = pixelOf(event);
  byId("canvas").setPointerCapture(event.pointerId);
  fingers.set(event.pointerId, start);
  if (fingers.size > 1) {
    cancelPress();
    return;
  }
  const reach = reachOf(event);
  const hit = hitAt(start, reach);
  press = { start, reach, hit, isMain: event.button === MAIN_BUTTON, gesture: null };
  if (press.isMain && (hit.kind === "pin" || driverHeld(hit) >= 0)) update({ playing: false });
}

function pinch(from, to, other) {
  pan(minus(between(to, other), between(from, other)));
  if (distance(from, other) > 0) zoom(distance(to, other) / distance(from, other), between(to, other));
}

function hoverAt(pixel, reach) {
  const hit = hitAt(pixel, reach);
  const driver = state.tool === "select" ? driverHeld(hit) : -1;
  update({ hover: driver < 0 ? hit : { kind: "driver", index: driver, at: hit.at } });
}

function onMove(event) {
  const pixel = pixelOf(event);
  const before = fingers.get(event.pointerId);
  if (!before) {
    hoverAt(pixel, reachOf(event));
    return;
  }
  fingers.set(event.pointerId, pixel);
  if (fingers.size === 2) {
    const [, other] = [...fingers].find(([id]) => id !== event.pointerId);
    pinch(before, pixel, other);
  } else if (press && (press.gesture || distance(pixel, press.start) > WANDER * press.reach)) {
    press.gesture ??= gestureFor(press);
    press.gesture.move(pixel, event);
  }
}

function onUp(event) {
  fingers.delete(event.pointerId);
  const ended = press;
  press = null;
  if (ended?.gesture) ended.gesture.finish?.();
  else if (ended?.isMain) click(ended.hit);
}

function onCancel(event) {
  fingers.delete(event.pointerId);
  cancelPress();
}

function onWheel(event) {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_A_LINE);
  const isPinch = event.ctrlKey && Math.abs(pixels) < LARGEST_PINCH_STEP;
  zoom(Math.exp(-pixels * (isPinch ? ZOOM_A_PINCH_PIXEL : ZOOM_A_WHEEL_PIXEL)), pixelOf(event));
}

export function setUpPointer() {
  const canvas = byId("canvas");
  canvas.addEventListener("pointerdown", onDown);
  canvas.addEventListener("pointermove", onMove);
  canvas.addEventListener("pointerup", onUp);
  canvas.addEventListener("pointercancel", onCancel);
  canvas.addEventListener("pointerleave", () => update({ hover: null }));
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  canvas.addEventListener("wheel", onWheel, { passive: false });
}
