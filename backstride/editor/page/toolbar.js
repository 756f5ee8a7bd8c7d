// Chooses a tool, and hands it its hits.
import { button, byId, html, icon, setText } from "./elements.js";
import { state, update, watch } from "./state.js";
import { MORE, TOOLS } from "./tools.js";

export function chooseTool(tool) {
  const playing = state.playing && tool === "select";
  update({ tool, picks: [], playing, tab: tool === "sketch" ? "find" : state.tab });
}

export function useTool(hit) {
  const picks = [...state.picks, hit];
  const outcome = TOOLS.get(state.tool).use(picks);
  update({ picks: outcome === MORE ? picks : [] });
}

function showHint() {
  const { hints } = TOOLS.get(state.tool);
  setText("hint", hints[state.picks.length] ?? hints.at(-1));
}

export function setUpToolbar() {
  for (const [name, { label, key, icon: outline, hints }] of TOOLS) {
    const attributes = { title: `${label} (${key})`, "aria-keyshortcuts": key };
    const control = button([icon(outline), label], () => chooseTool(name), attributes);
    byId("tools").append(control);
    byId("tool-keys").append(html("dt", {}, `${key}: ${label}`), html("dd", {}, hints[0]));
    watch(["tool"], () => control.setAttribute("aria-pressed", state.tool === name));
  }
  watch(["tool", "picks"], showHint);
}
