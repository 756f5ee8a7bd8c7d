// What follows from the mechanism: its diagnosis, a jam, the worst transmission angle and the gait.
import { focusDimension } from "./dimensions.js";
import { poseAt } from "./drivers.js";
import { byId, html, onClick, rebuilder, setText, showNotes } from "./elements.js";
import { decimalsFor } from "./numbers.js";
import { state, watch } from "./state.js";
import { showLine } from "./text.js";

// The usual rule of thumb for a linkage that is to run smoothly, in degrees.
const POOR_TRANSMISSION = 30;
const DIGITS = 4;
const RATIO_DECIMALS = 3;

function showProblem() {
  const { problem, solved, dimensions } = state.view;
  byId("problem").hidden = !problem;
  setText("problem-text", problem?.text ?? "");
  if (!problem) return;
  byId("problem").classList.toggle("calm", problem.unfinished);
  byId("problem").classList.toggle("warning", solved);
  const hasRow = dimensions.some(({ name }) => name === problem.suspect);
  byId("show-suspect").hidden = !hasRow;
  byId("show-line").hidden = hasRow || !problem.line;
  setText("show-suspect", `Retype ${problem.suspect}`);
  setText("show-line", `Go to line ${problem.line}`);
}

function showJam() {
  const { jam } = state.view;
  byId("jam").hidden = !jam;
  setText("jam-text", jam?.text ?? "");
}

function showTransmission() {
  const { transmission } = state.figures;
  byId("figures").hidden = !transmission;
  if (!transmission) return;
  setText("transmission", `${transmission.angle.toFixed(1)}°`);
  setText("transmission-links", transmission.links.join(" and "));
  byId("transmission").classList.toggle("poor", transmission.angle < POOR_TRANSMISSION);
}

function showGait() {
  const { gait, no_gait } = state.figures;
  const { size } = state.view;
  byId("gait-section").hidden = !gait && !no_gait;
  setText("no-gait", no_gait ?? "");
  const cells = (gait ?? []).flatMap(({ name, value, unit }) => [
    html("dt", {}, name),
    html("dd", { class: "value" }, value?.toFixed(unit ? decimalsFor(size, DIGITS) : RATIO_DECIMALS) ?? "–"),
    html("dd", { class: "unit" }, unit),
  ]);
  byId("gait").replaceChildren(...cells);
}

const notesFor = rebuilder(() => showNotes("notes", state.figures.notes));

export function setUpResults() {
  onClick("show-suspect", () => focusDimension(state.view.problem.suspect));
  onClick("show-line", () => showLine(state.view.problem.line));
  onClick("show-worst", () => poseAt([state.figures.transmission.input].flat()));
  for (const show of [showProblem, showJam]) watch(["view"], show);
  for (const show of [showTransmission, showGait, () => notesFor(state.figures.notes)]) watch(["figures"], show);
}
