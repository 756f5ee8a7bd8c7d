// The keyboard. The help dialog in index.html lists these keys.
import {
  COARSE,
  FINE,
  fit,
  isInSight,
  middle,
  pan,
  snappedPlace,
  stepOf,
  toPixels,
  toPlace,
  ZOOM_STEP,
  zoom,
} from "./camera.js";
import { stepFirstDriver } from "./drivers.js";
import { byId } from "./elements.js";
import { figure } from "./figure.js";
import { save } from "./file.js";
import { mean, minus, stepped } from "./geometry.js";
import { hitAt, REACH } from "./picking.js";
import { togglePlaying } from "./player.js";
import { cancelPress, isPressed } from "./pointer.js";
import { isBusy } from "./server.js";
import { isSelected, placeOf, state, update } from "./state.js";
import { chooseTool, useTool } from "./toolbar.js";
import { remove, TOOLS } from "./tools.js";
import { edit, redo, undo } from "./work.js";

const ARROWS = new Map(Object.entries({ ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }));
const STEPS_WITH_SHIFT = 10;
const PAN_PIXELS = 20;

const hasCrosshair = () => Boolean(TOOLS.get(state.tool).use);
const crosshairPlace = () => (state.hover ?? state.picks.at(-1))?.at ?? toPlace(middle());

function bringIntoSight(place) {
  if (!isInSight(place)) pan(minus(middle(), toPixels(place)));
}

function nudge(point, way, steps) {
  update({ playing: false });
  edit(() => ({ op: "move", point, to: stepped(placeOf(point), way, steps * stepOf(FINE)) }));
}

function onArrow(way, { shiftKey, repeat }) {
  const steps = shiftKey ? STEPS_WITH_SHIFT : 1;
  if (hasCrosshair()) {
    const place = snappedPlace(stepped(crosshairPlace(), way, steps * stepOf(COARSE)), COARSE);
    bringIntoSight(place);
    update({ hover: hitAt(toPixels(place), REACH.keyboard) });
  } else if (state.selection?.kind === "pin" && placeOf(state.selection.name)) {
    // A held key must not queue more edits than the server has answered.
    if (!repeat || !isBusy()) nudge(state.selection.name, way, steps);
  } else {
    pan([-way[0] * steps * PAN_PIXELS, way[1] * steps * PAN_PIXELS]);
  }
}

function goToNext(way) {
  const { pins, bodies } = figure();
  const hits = pins.map(({ name }) => ({ kind: "pin", name, at: placeOf(name) }));
  if (hasCrosshair()) {
    const centre = (outline) => snappedPlace(toPlace(mean(outline)), FINE);
    hits.push(
      ...bodies.map(({ name, edges, outline }) => ({ kind: "link", name, edge: edges[0], at: centre(outline) })),
    );
  }
  if (!hits.length) return;
  const isHovered = (kind, name) => state.hover?.kind === kind && state.hover.name === name;
  const current = hits.findIndex(({ kind, name }) => (hasCrosshair() ? isHovered : isSelected)(kind, name));
  const next = hits.at((current < 0 && way < 0 ? -1 : current + way) % hits.length);
  bringIntoSight(next.at);
  update(hasCrosshair() ? { hover: next } : { selection: { kind: "pin", name: next.name } });
  byId("canvas").focus();
}

function backOut() {
  if (cancelPress()) return;
  if (state.picks.length) update({ picks: [] });
  else if (state.tool !== "select") chooseTool("select");
  else update({ selection: null });
}

function takeTool(name) {
  chooseTool(name);
  byId("canvas").focus();
}

function saveAll() {
  // Leaving a field enters what was typed in it.
  const field = document.activeElement;
  field.blur();
  field.focus();
  save();
}

function commandFor({ key, shiftKey, target }) {
  const letter = key.toLowerCase();
  if (letter === "s") return saveAll;
  if (target.matches("textarea, #title, #find input")) return null;
  if (letter === "z") return shiftKey ? redo : undo;
  return letter === "y" ? redo : null;
}

const removeSelection = () => state.selection && remove(state.selection);

const PLAIN_KEYS = new Map(
  Object.entries({
    escape: backOut,
    " ": togglePlaying,
    ",": () => stepFirstDriver(-1),
    ".": () => stepFirstDriver(1),
    "+": () => zoom(ZOOM_STEP),
    "=": () => zoom(ZOOM_STEP),
    "-": () => zoom(1 / ZOOM_STEP),
    f: fit,
    0: fit,
    n: ({ shiftKey }) => goToNext(shiftKey ? -1 : 1),
    enter: () => hasCrosshair() && useTool(state.hover ?? hitAt(toPixels(crosshairPlace()), REACH.keyboard)),
    delete: removeSelection,
    backspace: removeSelection,
    "?": () => byId("help-dialog").showModal(),
  }),
);

function actionFor(event) {
  const { key, target } = event;
  if (isPressed()) return key === "Escape" ? backOut : null;
  if (event.ctrlKey || event.metaKey) return commandFor(event);
  if (event.altKey || target.matches("textarea, select, input:not([type=range], [type=checkbox])")) return null;
  if (target.matches("button, summary, [type=checkbox]") && (key === " " || key === "Enter")) return null;
  if (ARROWS.has(key)) return target.matches("[type=range], [role=tab]") ? null : () => onArrow(ARROWS.get(key), event);
  const [tool] = [...TOOLS].find(([, entry]) => entry.key === key.toUpperCase()) ?? [];
  return tool ? () => takeTool(tool) : PLAIN_KEYS.get(key.toLowerCase());
}

export function setUpKeys() {
  document.addEventListener("keydown", (event) => {
    const action = document.querySelector("dialog[open]") ? null : actionFor(event);
    if (!action) return;
    event.preventDefault();
    action(event);
  });
}
