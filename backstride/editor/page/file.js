// The file on the disk: saving it, noticing that it has changed, and what to do when the server has gone.
import { byId, html, onClick, setText } from "./elements.js";
import { hideBanner, showBanner, toast } from "./messages.js";
import { ask, isBusy, pause, wordsOf } from "./server.js";
import { state, watch } from "./state.js";
import { applyText, textToKeep } from "./text.js";
import { change, changeInSight, redo, undo } from "./work.js";

const POLL_MILLISECONDS = 500;
// The browser needs the address for as long as it takes to start the download.
const DOWNLOAD_MILLISECONDS = 60_000;

export function handOver(blob, name) {
  const address = URL.createObjectURL(blob);
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), DOWNLOAD_MILLISECONDS);
}

const downloadText = () => handOver(new Blob([textToKeep()], { type: "application/toml" }), state.work.file);

function resolve(keep) {
  hideBanner("overwrite");
  changeInSight("resolve", { keep });
}

function askToOverwrite(refusal) {
  if (!refusal.conflict) return false;
  hideBanner("conflict");
  showBanner("overwrite", `Not saved: ${state.work.file} was changed outside the editor. Overwrite that change?`, {
    Overwrite: () => save({ overwrite: true }),
    "Load the file": () => resolve("disk"),
    Cancel: () => resolve("mine"),
  });
  return true;
}

export async function save(request = {}) {
  hideBanner("overwrite");
  applyText();
  const work = await change("save", request, askToOverwrite);
  if (!work) return;
  hideBanner("restored");
  toast([`Saved ${work.file}.`, ...work.notices].join(" "));
}

function showFile() {
  const { file, exists, unsaved, conflict, can_undo, can_redo } = state.work;
  const settled = exists ? "saved" : "not saved yet";
  setText("file-name", file);
  setText("file-status", unsaved ? "unsaved changes" : settled);
  document.title = `${unsaved ? "• " : ""}${file} – Backstride`;
  byId("undo").disabled = !can_undo;
  byId("redo").disabled = !can_redo;
  byId("save").classList.toggle("primary", unsaved);
  if (!conflict) {
    hideBanner("conflict");
    return;
  }
  showBanner("conflict", `${file} was changed outside the editor, and you have unsaved changes here.`, {
    "Load the file": () => resolve("disk"),
    "Keep mine": () => resolve("mine"),
  });
}

async function poll() {
  try {
    const { revision } = await ask("poll");
    hideBanner("stopped");
    if (revision !== state.work.revision && !isBusy() && !state.reshaping) await changeInSight("state");
  } catch (error) {
    wordsOf(error);
    const words =
      "The editor has stopped. Unsaved work is kept, and returns when you start the editor on this file again.";
    showBanner("stopped", words, { "Download the text": downloadText });
  }
}

export async function keepPolling() {
  for (;;) {
    await pause(POLL_MILLISECONDS);
    if (!state.reshaping) await poll();
  }
}

export function setUpFile() {
  onClick("save", save);
  onClick("undo", undo);
  onClick("redo", redo);
  watch(["work"], showFile);
}
