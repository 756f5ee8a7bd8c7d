// Drawings, paths, parts and solids, which the server makes of the work as it is on the page.
import { button, byId, html, onClick, setText, showNotes } from "./elements.js";
import { complain, optionalNumbers } from "./fields.js";
import { handOver } from "./file.js";
import { refuse } from "./messages.js";
import { ask, send, whileBusy, wordsOf } from "./server.js";
import { shownInputs, state, update } from "./state.js";

const PLATE_SIZES = ["thickness", "width", "pin", "kerf"];

function fileNameIn(disposition) {
  const encoded = /filename\*=utf-8''([^;]+)/i.exec(disposition);
  return encoded ? decodeURIComponent(encoded[1]) : /filename="?([^";]+)/i.exec(disposition)[1];
}

function report(notes, refusal) {
  showNotes("download-notes", notes, refusal);
  byId("download-notes").scrollIntoView({ block: "nearest" });
}

async function download({ id, label, thickness: needsThickness }, control) {
  const fields = Object.fromEntries(PLATE_SIZES.map((size) => [size, byId(`plate-${size}`)]));
  const plates = optionalNumbers(fields);
  if (!plates) return;
  if (needsThickness && !plates.thickness) {
    complain(fields.thickness, `Type the plates' thickness first, and then choose “${label}” again.`);
    fields.thickness.focus();
    return;
  }
  control.disabled = true;
  report([`Making “${label}”…`]);
  try {
    const response = await send("download", JSON.stringify({ id, inputs: shownInputs(), ...plates }));
    const name = fileNameIn(response.headers.get("Content-Disposition"));
    handOver(await response.blob(), name);
    report([`Downloaded ${name}.`, ...JSON.parse(decodeURIComponent(response.headers.get("X-Notes") ?? "[]"))]);
  } catch (error) {
    report([], wordsOf(error));
  } finally {
    control.disabled = false;
  }
}

function downloadButton(entry) {
  const control = button(entry.label, () => whileBusy(() => download(entry, control)));
  control.disabled = Boolean(entry.missing);
  return control;
}

function groupOf(name, entries) {
  const lacking = new Set(entries.map(({ missing }) => missing).filter(Boolean));
  const advice = [...lacking].map((missing) => {
    const labels = entries.filter((entry) => entry.missing === missing).map(({ label }) => label);
    return html("p", { class: "aside" }, `For ${labels.join(", ")}: ${missing}`);
  });
  const buttons = html("div", { class: "row wraps" }, ...entries.map(downloadButton));
  return html("div", { role: "group", "aria-label": name }, html("h3", {}, name), buttons, ...advice);
}

async function offerDownloads() {
  update({ playing: false });
  try {
    const { downloads } = await ask("downloads");
    const groups = Map.groupBy(downloads, ({ group }) => group);
    byId("downloads").replaceChildren(...[...groups].map(([name, entries]) => groupOf(name, entries)));
    setText("plate-units", state.view.units);
    showNotes("download-notes", []);
    byId("downloads-dialog").showModal();
  } catch (error) {
    refuse(wordsOf(error));
  }
}

export function setUpDownloads() {
  onClick("download", () => whileBusy(offerDownloads));
}
