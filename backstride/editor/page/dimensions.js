// The table of lengths and angles, to type and to lock.
import { button, byId, html, icon, rebuilder } from "./elements.js";
import { numberField, numberInput } from "./fields.js";
import { decimalsFor, trimmed } from "./numbers.js";
import { isSelected, state, update, watch, watchUnhurried } from "./state.js";
import { edit } from "./work.js";

const DIGITS = 5;
const ANGLE_DECIMALS = 2;
const LOCK_BODY = "M5 11h14v10H5z";
const SHACKLE = { shut: "M8 11V7a4 4 0 0 1 8 0v4", open: "M8 11V6a4 4 0 0 1 8-1" };

export const lengthText = (value) => trimmed(value, decimalsFor(state.view.size, DIGITS));

export const valueText = ({ kind, value }) => (kind === "angle" ? trimmed(value, ANGLE_DECIMALS) : lengthText(value));

export const belongsToSelection = ({ link, points }) =>
  isSelected("link", link) || points.some((pin) => isSelected("pin", pin));

function dimensionRow({ name, kind, link }, index) {
  const current = () => state.view.dimensions[index];
  const input = numberInput(`${kind} ${name}`);
  const enter = (value) => edit({ op: "dimension", name, value });
  const showNumber = numberField(input, enter, { positive: kind === "length" });
  const toggleLock = () => edit(() => ({ op: "lock", name, locked: !current().locked }));
  const lock = button(icon(LOCK_BODY), toggleLock, { "aria-label": `Lock ${name}`, title: "Lock or unlock" });
  const element = html(
    "div",
    { class: "row dimension" },
    html("span", { class: "name", title: name }, name),
    html("span", { class: "aside wide", title: link }, link),
    input,
    html("span", { class: "unit" }, kind === "angle" ? "deg" : state.view.units),
    lock,
  );
  for (const type of ["pointerenter", "focusin"]) element.addEventListener(type, () => update({ marked: name }));
  for (const type of ["pointerleave", "focusout"]) element.addEventListener(type, () => update({ marked: null }));

  function show() {
    const dimension = current();
    showNumber(valueText(dimension));
    if (lock.getAttribute("aria-pressed") !== String(dimension.locked)) {
      lock.setAttribute("aria-pressed", dimension.locked);
      lock.querySelector("path").setAttribute("d", LOCK_BODY + (dimension.locked ? SHACKLE.shut : SHACKLE.open));
    }
    element.classList.toggle("of-selection", belongsToSelection(dimension));
    element.classList.toggle("suspect", name === state.view.problem?.suspect);
  }

  return { name, input, element, show };
}

const rowsFor = rebuilder(() => {
  const focused = document.activeElement.getAttribute("aria-label");
  const rows = state.view.dimensions.map(dimensionRow);
  byId("dimensions").replaceChildren(...rows.map((row) => row.element));
  // An edit may bring other rows while the user is tabbing down the table.
  queueMicrotask(() => rows.find((row) => row.input.getAttribute("aria-label") === focused)?.input.focus());
  return rows;
});

const rows = () => rowsFor([state.view.units, state.view.dimensions.map(({ name, link }) => [name, link])]);

export function focusDimension(name) {
  update({ tab: "design" });
  const row = rows().find((candidate) => candidate.name === name);
  row?.input.focus();
}

function showHeading() {
  const { name, units } = state.work.view;
  if (document.activeElement !== byId("title")) byId("title").value = name;
  byId("units").value = units;
}

export function setUpDimensions() {
  byId("title").addEventListener("change", () => edit({ op: "title", name: byId("title").value }));
  byId("units").addEventListener("change", () => edit({ op: "units", units: byId("units").value }));
  watch(["work"], showHeading);
  watchUnhurried(["view", "selection"], () => {
    for (const row of rows()) row.show();
  });
}
