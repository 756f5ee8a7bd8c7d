// Starting again, from an example or from nothing.
import { button, byId, html, onClick } from "./elements.js";
import { refuse } from "./messages.js";
import { ask, whileBusy, wordsOf } from "./server.js";
import { update } from "./state.js";
import { chooseTool } from "./toolbar.js";
import { replace } from "./work.js";

function choice(label, about, example) {
  async function open() {
    byId("examples-dialog").close();
    update({ tab: "design" });
    const work = await replace("open", { example });
    if (work && example === null) chooseTool("pivot");
    byId("canvas").focus();
  }

  return button([html("strong", {}, label), html("span", { class: "aside" }, about)], () => whileBusy(open));
}

async function offerExamples() {
  try {
    const { examples } = await ask("examples");
    const blank = choice("Nothing", "An empty sheet", null);
    byId("examples").replaceChildren(blank, ...examples.map(({ name, about }) => choice(name, about, name)));
    byId("examples-dialog").showModal();
  } catch (error) {
    refuse(wordsOf(error));
  }
}

export function setUpExamples() {
  onClick("open", () => whileBusy(offerExamples));
}
