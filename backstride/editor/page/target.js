// The path to find a leg for: sketched, or read from a file by the server.
import { fit, isInSight } from "./camera.js";
import { byId, onClick, setText, showNotes } from "./elements.js";
import { numberField } from "./fields.js";
import { bounds, minus, stepped } from "./geometry.js";
import { recall, remember } from "./memory.js";
import { refuse } from "./messages.js";
import { significant } from "./numbers.js";
import { send, whileBusy, wordsOf } from "./server.js";
import { state, update, watch } from "./state.js";
import { pathOf } from "./stroke.js";
import { chooseTool } from "./toolbar.js";

// A smaller stroke, in pixels, is a slip of the hand.
const SMALLEST_STROKE = 20;
const DIGITS = 4;
const READING_OPTIONS = ["curve", "layer", "units"];

let file = null;

function setOwnTarget(target) {
  file = null;
  byId("reading").hidden = true;
  byId("search-points").checked = false;
  showNotes("target-notes", []);
  update({ target });
}

export function setSketchedTarget(stroke) {
  const isTooSmall = Math.hypot(...bounds(stroke).size) * state.camera.scale < SMALLEST_STROKE;
  if (isTooSmall) refuse("That is too small for a path. Draw it in one stroke, with the button held down.");
  else setOwnTarget(pathOf(stroke));
}

function setWidth(width) {
  const { centre, size } = bounds(state.target.vertices);
  if (!size[0]) {
    refuse("An upright line has no width to scale.");
    return;
  }
  const vertices = state.target.vertices.map((vertex) => stepped(centre, minus(vertex, centre), width / size[0]));
  update({ target: { ...state.target, vertices } });
  if (!vertices.every(isInSight)) fit();
}

async function read() {
  const query = new URLSearchParams({ name: file.name });
  for (const option of READING_OPTIONS) {
    const value = byId(`target-${option}`).value.trim();
    if (value) query.set(option, value);
  }
  byId("reading").hidden = false;
  try {
    const response = await send(`target?${query}`, file, "application/octet-stream");
    const { vertices, closed, notes } = await response.json();
    update({ target: { vertices, closed } });
    showNotes("target-notes", notes);
    chooseTool("select");
    fit();
  } catch (error) {
    showNotes("target-notes", [], wordsOf(error));
    byId("reading").open = true;
  }
}

function onFileChosen() {
  const chooser = byId("target-file");
  if (!chooser.files.length) return;
  [file] = chooser.files;
  // So that the same file can be chosen again after it has been edited.
  chooser.value = "";
  for (const option of READING_OPTIONS) byId(`target-${option}`).value = "";
  whileBusy(read);
}

export function setUpTarget() {
  const showWidth = numberField(byId("target-width"), setWidth, { positive: true });
  update({ target: recall("target") });
  watch(["target"], () => remember("target", state.target));
  onClick("sketch", () => chooseTool(state.tool === "sketch" ? "select" : "sketch"));
  onClick("load", () => byId("target-file").click());
  onClick("clear-target", () => setOwnTarget(null));
  byId("target-file").addEventListener("change", onFileChosen);
  for (const option of READING_OPTIONS) byId(`target-${option}`).addEventListener("change", () => whileBusy(read));
  watch(["tool"], () => byId("sketch").setAttribute("aria-pressed", state.tool === "sketch"));
  watch(["target", "work"], () => {
    const { target, view } = state;
    byId("target").hidden = !target;
    if (!target) return;
    const [width, height] = bounds(target.vertices).size.map((length) => significant(length, DIGITS));
    showWidth(width);
    setText("target-size", `It is ${target.closed ? "closed" : "open"}, and ${width} by ${height} ${view.units}.`);
  });
}
