// Makes a walker of the leg: copies of it spaced evenly round the crank, and their mirror images.
import { byId } from "./elements.js";
import { numberField } from "./fields.js";
import { state, watchUnhurried } from "./state.js";
import { replace } from "./work.js";

const change = (fields) => replace("edit", () => ({ op: "walker", ...state.view.walker, ...fields }));

export function setUpWalker() {
  const showCopies = numberField(byId("walker-copies"), (copies) => change({ copies }), { positive: true });
  byId("walker-mirror").addEventListener("change", ({ target }) => change({ mirror: target.checked }));
  watchUnhurried(["view"], () => {
    const { walker } = state.view;
    byId("walker").hidden = !walker;
    if (!walker) return;
    showCopies(String(walker.copies));
    byId("walker-mirror").checked = walker.mirror;
  });
}
