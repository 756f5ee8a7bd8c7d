// Runs the search for a mechanism that draws the target, and offers what it finds.
import { button, byId, html, onClick, rebuilder, setText, showNotes } from "./elements.js";
import { optionalNumbers } from "./fields.js";
import { significant } from "./numbers.js";
import { ask, pause, wordsOf } from "./server.js";
import { state, update, watch } from "./state.js";
import { thumbnail } from "./thumbnails.js";
import { replace } from "./work.js";

const POLL_MILLISECONDS = 300;

// The server's last word on the search.
let search = { running: false, designs: [], notes: [] };

function designButton(design, index) {
  const { links, rms, largest, size, transmission_angle, bodies } = design;
  const length = (value) => `${significant(value, 3)} ${state.view.units}`;
  const captions = [`${links} links, ${transmission_angle.toFixed(0)}°`, `off by ${length(rms)}`];
  const title = [
    `Off the path by ${length(rms)} RMS, and by ${length(largest)} at most.`,
    `Longest link ${length(size)}. Worst transmission angle ${transmission_angle.toFixed(1)}°.`,
  ].join(" ");
  const content = [thumbnail(bodies, design, search.target), ...captions.map((text) => html("span", {}, text))];
  const control = button(content, pick, { title, "aria-label": `Design ${index + 1}: ${captions.join(", ")}` });

  async function pick() {
    if (!(await replace("search/pick", { index }))) return;
    for (const other of byId("designs").children) other.setAttribute("aria-pressed", other === control);
  }

  return control;
}

const designsFor = rebuilder(() => {
  byId("designs").replaceChildren(...search.designs.map(designButton));
  byId("found").hidden = !search.designs.length;
  byId("found").scrollIntoView({ block: "nearest" });
});

function statusText() {
  const { running, tried, misfit, designs, error } = search;
  if (!tried) return running ? "Starting…" : "";
  const count = `Tried ${tried.toLocaleString("en")} designs.`;
  if (running && misfit !== null) return `${count} The best is off by ${significant(misfit, 2)} ${state.view.units}.`;
  return running || designs.length || error ? count : `${count} None fits yet: give it longer, or looser limits.`;
}

function showButtons() {
  byId("search").disabled = search.running || !state.target;
  byId("search").title = state.target ? "" : "Sketch or load a path first.";
  byId("stop").hidden = !search.running;
  byId("progress").hidden = !search.running;
}

function show(latest) {
  search = latest;
  showButtons();
  byId("progress").value = search.done ?? 0;
  setText("search-status", statusText());
  showNotes("search-notes", search.notes, search.error);
  designsFor(search.designs.map(({ rms }) => rms));
}

async function follow(route, request) {
  try {
    show(await ask(route, request));
    if (!state.target && search.target) update({ target: search.target });
    while (search.running) {
      await pause(POLL_MILLISECONDS);
      show(await ask("search/status"));
    }
  } catch (error) {
    show({ ...search, running: false, notes: [], error: wordsOf(error) });
  }
}

function start() {
  const limits = optionalNumbers({
    seconds: byId("search-seconds"),
    max_size: byId("search-size"),
    min_length: byId("search-shortest"),
    min_transmission: byId("search-angle"),
    width: byId("search-width"),
    pin: byId("search-pin"),
  });
  if (!limits) return;
  // The parts are then cut to the sizes that the design was found for.
  if (limits.width && limits.pin) {
    byId("plate-width").value = limits.width;
    byId("plate-pin").value = limits.pin;
  }
  const links = Number(byId("search-links").value) || undefined;
  const flags = { leg: byId("search-leg").checked, points: byId("search-points").checked };
  show({ running: true, designs: [], notes: [] });
  byId("stop").disabled = false;
  byId("stop").focus();
  follow("search", { ...state.target, ...limits, ...flags, links });
}

// The search ends in its own time, and `follow` shows that.
async function stop() {
  byId("stop").disabled = true;
  await ask("search/stop").catch((error) => showNotes("search-notes", [], wordsOf(error)));
}

// A search goes on, and its results stay, when the page is reloaded.
export const resumeSearch = () => follow("search/status");

export function setUpSearch() {
  onClick("search", start);
  onClick("stop", stop);
  watch(["target"], showButtons);
}
