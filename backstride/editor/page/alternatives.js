// The other assemblies, and the remedies for a jam. They are slow to find, so they are asked for once the work rests.
import { button, byId, html, setText } from "./elements.js";
import { ask, wordsOf } from "./server.js";
import { state, watch } from "./state.js";
import { thumbnail } from "./thumbnails.js";
import { edit, replace } from "./work.js";

const REST_MILLISECONDS = 500;

// The text of the work that the thumbnails and remedies on the page were found for.
let shownFor = null;
let isAsking = false;
let timer = 0;

function assemblyButton(assembly, inputs) {
  const { number, in_use, full_turn, points } = assembly;
  const turning = full_turn ? "turns fully" : "part of a turn";
  const isCrank = state.view.drivers.length === 1 && state.view.drivers[0].kind === "angle";
  const caption = isCrank ? `${number}: ${turning}` : String(number);
  const choose = () => in_use || replace("edit", { op: "assembly", points, inputs });
  const attributes = { "aria-label": `Assembly ${caption}`, "aria-pressed": in_use };
  return button([thumbnail(state.view.links, assembly), html("span", {}, caption)], choose, attributes);
}

function show({ assemblies, remedies, inputs, complete }, note) {
  const apply = ({ name, value }) => edit({ op: "dimension", name, value });
  byId("assemblies").replaceChildren(...assemblies.map((assembly) => assemblyButton(assembly, inputs)));
  byId("remedies").replaceChildren(...remedies.map((remedy) => button(remedy.text, () => apply(remedy))));
  setText("assemblies-note", note ?? (complete ? "" : "These come from a search, so there may be more."));
  shownFor = state.work.text;
}

async function find() {
  if (isAsking) return;
  const { text } = state.work;
  isAsking = true;
  try {
    const found = await ask("alternatives");
    if (state.work.text === text && !state.reshaping) show(found);
  } catch (error) {
    const words = wordsOf(error);
    if (state.work.text === text) show({ assemblies: [], remedies: [] }, words);
  } finally {
    isAsking = false;
  }
  followWork();
}

function followWork() {
  const { work, reshaping } = state;
  const isStale = reshaping || work.text !== shownFor;
  byId("alternatives").hidden = !work.view.solved;
  byId("assemblies").classList.toggle("stale", isStale);
  byId("assemblies").inert = isStale;
  byId("remedies").hidden = isStale;
  if (isStale) {
    shownFor = null;
    setText("assemblies-note", "Looking…");
  }
  clearTimeout(timer);
  if (isStale && work.view.solved && !reshaping) timer = setTimeout(find, REST_MILLISECONDS);
}

export function setUpAlternatives() {
  watch(["work", "reshaping"], followWork);
}
