// The pane with the file's text. It follows the work, except while it holds typing that has not been applied.
import { byId, onClick, setText } from "./elements.js";
import { recall, remember } from "./memory.js";
import { state, update, watch } from "./state.js";
import { changeInSight } from "./work.js";

// The work's text when the pane last showed it.
let base = "";

const isTyped = () => byId("source").value !== base;

export const textToKeep = () => (isTyped() ? byId("source").value : state.work.text);

function showStatus() {
  remember("typing", isTyped() ? { base, text: byId("source").value } : null);
  byId("apply").disabled = !isTyped();
  byId("revert").disabled = !isTyped();
  const warning = "The mechanism has changed since you began typing. Apply replaces that change.";
  const typed = base === state.work.text ? "Not applied yet." : warning;
  setText("text-status", isTyped() ? typed : "");
}

function revert() {
  base = state.work.text;
  if (byId("source").value !== base) byId("source").value = base;
  showStatus();
}

export async function applyText() {
  if (!isTyped()) return;
  const text = byId("source").value;
  const work = await changeInSight("edit", { op: "text", text });
  if (work && byId("source").value === text) revert();
}

export function showLine(number) {
  update({ tab: "text" });
  const source = byId("source");
  const lines = source.value.split("\n");
  const start = lines.slice(0, number - 1).reduce((sum, line) => sum + line.length + 1, 0);
  source.focus();
  source.setSelectionRange(start, start + (lines[number - 1]?.length ?? 0));
  source.scrollTop = (source.scrollHeight * number) / lines.length - source.clientHeight / 2;
}

export function setUpText() {
  const typing = recall("typing");
  if (typing) {
    base = typing.base;
    byId("source").value = typing.text;
    update({ tab: "text" });
  }
  onClick("apply", applyText);
  onClick("revert", revert);
  byId("source").addEventListener("input", showStatus);
  byId("source").addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) applyText();
  });
  watch(["work"], () => (isTyped() ? showStatus() : revert()));
}
