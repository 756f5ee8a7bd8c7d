// What a drag does. Each gesture is begun at a pixel, and may have `move`, `finish` and `cancel`.
import { FINE, pan, snappedPlace, toPixels, toPlace } from "./camera.js";
import { driveTo } from "./drivers.js";
import { figure } from "./figure.js";
import { bearing, dot, minus, plus } from "./geometry.js";
import { refuse, toast } from "./messages.js";
import { clamped } from "./numbers.js";
import { hitAt } from "./picking.js";
import { ask, latestWins, whileBusy, wordsOf } from "./server.js";
import { placeOf, shownInputs, state, update } from "./state.js";
import { setSketchedTarget } from "./target.js";
import { useTool } from "./toolbar.js";
import { edit, showUnchanged } from "./work.js";

// With Alt a pin snaps to so small a share of a pixel that it only keeps long decimals out of the file.
const UNSNAPPED = 0.1;
const FIGURES_MILLISECONDS = 200;
const DEGREES = 180 / Math.PI;

export function panning(start) {
  let last = start;
  return {
    move(pixel) {
      pan(minus(pixel, last));
      last = pixel;
    },
  };
}

// Every preview starts from the work as it was before the drag, so the result depends only on where the pin ends.
export function reshaping(point, start) {
  const { pose } = state;
  const grip = minus(toPixels(placeOf(point)), start);
  const request = { op: "move", point, inputs: shownInputs() };
  let to = null;
  let isOver = false;
  let figuresDue = 0;

  const preview = latestWins(async (place) => {
    if (isOver) return;
    try {
      const move = { ...request, revision: state.work.revision, to: place };
      const view = await ask("preview", move);
      if (isOver) return;
      update({ view, pose: view.pose });
      toast("");
      // The path comes first: while the pin moves on, the figures are renewed only as fast as they can be read.
      if (place !== to && performance.now() < figuresDue) return;
      const figures = await ask("figures", move);
      figuresDue = performance.now() + FIGURES_MILLISECONDS;
      if (!isOver) update({ figures });
    } catch (error) {
      if (!isOver) refuse(wordsOf(error));
    }
  });

  update({ reshaping: true, selection: { kind: "pin", name: point }, hover: null });
  return {
    move(pixel, event) {
      const place = snappedPlace(toPlace(plus(pixel, grip)), event.altKey ? UNSNAPPED : FINE);
      if (String(place) === String(to)) return;
      to = place;
      preview(to);
    },
    finish() {
      isOver = true;
      update({ reshaping: false });
      whileBusy(async () => {
        if (!(await edit({ ...request, to }))) showUnchanged(state.work.view.pose);
      });
    },
    cancel() {
      isOver = true;
      update({ reshaping: false });
      showUnchanged(pose);
    },
  };
}

// How much a driver's input grows as the pointer goes from one pixel to another.
function growth({ kind, centre, way }, from, to) {
  if (kind !== "angle") return dot(minus(to, from), way) / state.camera.scale;
  const turn = bearing(centre, from) - bearing(centre, to);
  return Math.atan2(Math.sin(turn), Math.cos(turn)) * DEGREES;
}

export function driving(index, start) {
  const symbol = figure().drivers.find((driver) => driver.index === index);
  const { low, high, cyclic } = state.view.drivers[index];
  const first = state.pose.inputs[index];
  let [last, value] = [start, first];
  update({ hover: null });
  return {
    move(pixel) {
      value += growth(symbol, last, pixel);
      last = pixel;
      const isFree = cyclic || (symbol.kind === "angle" && state.view.drivers.length > 1);
      driveTo(index, isFree ? value : clamped(value, low, high));
    },
    cancel: () => driveTo(index, first),
  };
}

// A drag with a tool stands for a click at each of its ends.
export function drafting(first, reach) {
  if (!state.picks.length) useTool(first);
  return {
    move: (pixel) => update({ hover: hitAt(pixel, reach) }),
    finish() {
      if (state.picks.length && state.hover) useTool(state.hover);
    },
    cancel: () => update({ picks: [] }),
  };
}

export function sketching(start) {
  update({ stroke: [toPlace(start)] });
  return {
    move: (pixel) => update({ stroke: [...state.stroke, toPlace(pixel)] }),
    finish() {
      const { stroke } = state;
      update({ stroke: null });
      setSketchedTarget(stroke);
    },
    cancel: () => update({ stroke: null }),
  };
}
