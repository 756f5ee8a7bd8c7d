// Plays the frames that the server solved. Nothing is made up between them.
import { byId, onClick, setText } from "./elements.js";
import { least } from "./geometry.js";
import { refuse } from "./messages.js";
import { ask, whileBusy, wordsOf } from "./server.js";
import { state, update, watch } from "./state.js";

// Each start makes a new run, and an older one ends when it sees that.
let currentRun = null;

export function togglePlaying() {
  if (state.view.playable) update({ playing: !state.playing, picks: [] });
}

function nearestFrame(poses) {
  const { inputs } = state.pose;
  const gap = (pose) => Math.hypot(...pose.inputs.map((value, index) => value - inputs[index]));
  return poses.indexOf(least(poses, gap));
}

function animate({ poses, closed, seconds }, run) {
  const first = nearestFrame(poses);
  const period = closed ? poses.length : Math.max(1, 2 * poses.length - 2);
  let began = null;

  function tick(now) {
    if (currentRun !== run) return;
    began ??= now;
    const reached = (first + Math.floor(((now - began) / 1000 / seconds) * poses.length)) % period;
    update({ pose: poses[reached < poses.length ? reached : period - reached] });
    requestAnimationFrame(tick);
  }

  requestAnimationFrame(tick);
}

async function start(run) {
  try {
    const frames = await ask("frames");
    if (currentRun === run) animate(frames, run);
  } catch (error) {
    refuse(wordsOf(error));
    update({ playing: false });
  }
}

function followState() {
  const { playable, solved, drivers } = state.work.view;
  if (state.playing && !playable) {
    update({ playing: false });
    return;
  }
  const needsLaws = solved && !playable && drivers.length > 1;
  byId("play").disabled = !playable;
  byId("play").title = needsLaws ? "To play several drivers, give them strokes or a duration in the file." : "Space";
  setText("play", state.playing ? "Pause" : "Play");
  currentRun = state.playing ? Symbol("run") : null;
  if (currentRun) whileBusy(() => start(currentRun));
}

export function setUpPlayer() {
  onClick("play", togglePlaying);
  watch(["playing", "work"], followState);
}
