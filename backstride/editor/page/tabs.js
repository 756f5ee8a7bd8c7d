// The tabs of the left panel.
import { byId, onClick } from "./elements.js";
import { state, update, watch } from "./state.js";
import { chooseTool } from "./toolbar.js";

const TABS = ["design", "find", "text"];
const WAYS = new Map(Object.entries({ ArrowLeft: -1, ArrowRight: 1 }));

function openTab(tab) {
  update({ tab });
  if (tab === "find" && !state.target) chooseTool("sketch");
  if (tab !== "find" && state.tool === "sketch") chooseTool("select");
}

function showTabs() {
  for (const tab of TABS) {
    byId(tab).hidden = tab !== state.tab;
    byId(`${tab}-tab`).setAttribute("aria-selected", tab === state.tab);
  }
}

export function setUpTabs() {
  TABS.forEach((tab, index) => {
    onClick(`${tab}-tab`, () => openTab(tab));
    byId(`${tab}-tab`).addEventListener("keydown", ({ key }) => {
      if (!WAYS.has(key)) return;
      const next = TABS.at((index + WAYS.get(key)) % TABS.length);
      openTab(next);
      byId(`${next}-tab`).focus();
    });
  });
  watch(["tab"], showTabs);
}
