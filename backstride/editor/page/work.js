// Changes to the work. They go to the server one after another, each against the revision that the last one left.
import { fit, keepInSight } from "./camera.js";
import { refuse, toast } from "./messages.js";
import { ask, whileBusy, wordsOf } from "./server.js";
import { shownInputs, state, update } from "./state.js";

const STALE = 409;

let queue = Promise.resolve();

function exists({ kind, name }, view) {
  return (kind === "pin" ? view.points : view.links).some((part) => part.name === name);
}

function show(work) {
  const selection = state.selection && exists(state.selection, work.view) ? state.selection : null;
  update({ work, view: work.view, figures: work.view, pose: work.view.pose, selection, hover: null });
  toast(work.notices.join(" "));
}

// Takes back a preview, or a value that was typed and refused.
export function showUnchanged(pose = state.pose) {
  update({ view: { ...state.work.view }, figures: state.work.view, pose });
}

async function attempt(route, request, onRefusal) {
  try {
    const fields = typeof request === "function" ? request() : request;
    show(await ask(route, { revision: state.work.revision, inputs: shownInputs(), ...fields }));
    return state.work;
  } catch (error) {
    const words = wordsOf(error);
    showUnchanged();
    if (error.status === STALE && route !== "state") await attempt("state", {}, () => false);
    if (!onRefusal(error)) refuse(words);
    return null;
  }
}

// Gives the new work, or null after a refusal, which is shown unless `onRefusal` says that it has dealt with it.
// A request that depends on the edits before it may be a function.
export function change(route, request = {}, onRefusal = () => false) {
  const before = queue;
  const done = whileBusy(() => before.then(() => attempt(route, request, onRefusal)));
  queue = done.catch(reportError);
  return done;
}

export const edit = (request) => change("edit", request);

// For a change that may bring a mechanism of another size, or in another place.
export function changeInSight(route, request) {
  return whileBusy(async () => {
    const { size } = state.view;
    const work = await change(route, request);
    if (work) keepInSight(size);
    return work;
  });
}

// For a change that brings another mechanism.
export function replace(route, request) {
  return whileBusy(async () => {
    update({ selection: null, picks: [], tool: "select" });
    const work = await change(route, request);
    if (work) fit();
    return work;
  });
}

function travel(route) {
  update({ picks: [] });
  // Whether there is a step to take is not known until the edits on their way have been answered.
  return whileBusy(async () => {
    await queue;
    if (state.work[`can_${route}`]) await changeInSight(route);
  });
}

export const undo = () => travel("undo");
export const redo = () => travel("redo");
