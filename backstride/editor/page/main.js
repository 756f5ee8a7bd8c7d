// Fetches the work, and starts each part of the page.
import { setUpAlternatives } from "./alternatives.js";
import { fit, measureSheet, setUpCamera } from "./camera.js";
import { setUpDimensions } from "./dimensions.js";
import { setUpDownloads } from "./downloads.js";
import { setUpDrivers } from "./drivers.js";
import { byId, onClick } from "./elements.js";
import { setUpExamples } from "./examples.js";
import { keepPolling, setUpFile } from "./file.js";
import { setUpKeys } from "./keys.js";
import { hideBanner, showBanner } from "./messages.js";
import { setUpPlayer } from "./player.js";
import { setUpPointer } from "./pointer.js";
import { setUpResults } from "./results.js";
import { resumeSearch, setUpSearch } from "./search.js";
import { setUpSelection } from "./selection.js";
import { ask, whileBusy, wordsOf } from "./server.js";
import { setUpSheet } from "./sheet.js";
import { begin } from "./state.js";
import { setUpTabs } from "./tabs.js";
import { setUpTarget } from "./target.js";
import { setUpText } from "./text.js";
import { setUpToolbar } from "./toolbar.js";
import { setUpWalker } from "./walker.js";

function setUpParts() {
  setUpCamera();
  setUpSheet();
  setUpToolbar();
  setUpPointer();
  setUpKeys();
  setUpDrivers();
  setUpPlayer();
  setUpTabs();
  setUpDimensions();
  setUpSelection();
  setUpWalker();
  setUpResults();
  setUpAlternatives();
  setUpText();
  setUpTarget();
  setUpSearch();
  setUpFile();
  setUpExamples();
  setUpDownloads();
  onClick("help", () => byId("help-dialog").showModal());
}

async function start() {
  const work = await ask("state");
  const isBlank = work.view.problem?.unfinished && !work.view.points.length;
  setUpParts();
  begin({ work, view: work.view, figures: work.view, pose: work.view.pose, tool: isBlank ? "pivot" : "select" });
  if (work.notices.length) showBanner("restored", work.notices.join(" "), { OK: () => hideBanner("restored") });
  measureSheet();
  fit();
  keepPolling();
  resumeSearch();
}

whileBusy(start).catch((error) => showBanner("stopped", wordsOf(error), { "Try again": () => location.reload() }));
