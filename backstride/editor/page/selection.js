// The selected pin or link: its coordinates, and all that can be done to it without pointing.
import { lengthText } from "./dimensions.js";
import { button, byId, html, rebuilder } from "./elements.js";
import { numberField, numberInput } from "./fields.js";
import { GROUND } from "./figure.js";
import { isSelected, placeOf, state, update, watchUnhurried } from "./state.js";
import { remove } from "./tools.js";
import { edit } from "./work.js";

const row = (...children) => html("div", { class: "row" }, ...children);

function choices() {
  const pins = state.view.points.map(({ name }) => ({ kind: "pin", name }));
  const links = state.view.links.filter(({ name }) => name !== GROUND).map(({ name }) => ({ kind: "link", name }));
  return [...pins, ...links];
}

const listFor = rebuilder(() => {
  const options = choices().map(({ kind, name }) => html("option", {}, `${kind} ${name}`));
  byId("selected").replaceChildren(html("option", {}, "nothing"), ...options);
});

function coordinateField(point, axis) {
  const letter = "xy"[axis];
  const input = numberInput(`${letter} of ${point}`);
  const enter = (value) => edit(() => ({ op: "move", point, to: (placeOf(point) ?? [0, 0]).with(axis, value) }));
  const showNumber = numberField(input, enter);
  input.addEventListener("focus", () => update({ playing: false }));
  const show = () => showNumber(placeOf(point) ? lengthText(placeOf(point)[axis]) : "");
  return { element: html("label", {}, `${letter} `, input), show };
}

function flagBox(label, point, op, flag) {
  const box = html("input", { type: "checkbox" });
  box.addEventListener("change", () => edit({ op, point, [flag]: box.checked }));

  function show() {
    box.checked = state.view.points.find(({ name }) => name === point)[flag];
  }

  return { element: html("label", {}, box, ` ${label}`), show };
}

function driverButtons(isDriven) {
  return state.view.drivers.flatMap((driver, index) =>
    isDriven(driver) ? [button("Remove driver", () => remove({ kind: "driver", index }), { title: driver.name })] : [],
  );
}

function pinControls(point) {
  const { links, sliders } = state.view;
  const coordinates = [0, 1].map((axis) => coordinateField(point, axis));
  const flags = [flagBox("Fixed", point, "fix", "fixed"), flagBox("Traced", point, "trace", "traced")];
  const holders = links.filter(({ name, points }) => name !== GROUND && points.length > 2 && points.includes(point));
  const actions = [
    ...holders.map(({ name }) => button(`Take off ${name}`, () => edit({ op: "detach", point, link: name }))),
    ...sliders.flatMap(({ points }, index) =>
      points.includes(point) ? [button("Remove slider", () => remove({ kind: "slider", index }))] : [],
    ),
    ...driverButtons(({ kind, points }) => kind !== "angle" && points.includes(point)),
  ];
  const removal = button("Remove pin", () => remove({ kind: "pin", name: point }));
  const elementsOf = (fields) => fields.map((field) => field.element);
  return {
    elements: [row(...elementsOf(coordinates)), row(...elementsOf(flags)), row(removal, ...actions)],
    fields: [...coordinates, ...flags],
  };
}

function linkControls(link) {
  const { points } = state.view.links.find(({ name }) => name === link);
  const drivers = driverButtons((driver) => driver.link === link);
  const actions = drivers.length ? drivers : [button("Drive it", () => edit({ op: "add_driver", link }))];
  const removal = button("Remove link", () => remove({ kind: "link", name: link }));
  return {
    elements: [html("p", { class: "aside" }, `Holds ${points.join(", ")}`), row(removal, ...actions)],
    fields: [],
  };
}

const controlsFor = rebuilder(() => {
  const { kind, name } = state.selection ?? {};
  const { elements = [], fields = [] } = kind ? { pin: pinControls, link: linkControls }[kind](name) : {};
  byId("selection").replaceChildren(...elements);
  return fields;
});

function showSelection() {
  const { links, sliders, drivers } = state.view;
  listFor(choices());
  byId("selected").selectedIndex = 1 + choices().findIndex(({ kind, name }) => isSelected(kind, name));
  for (const field of controlsFor([state.selection, links, sliders, drivers.map(({ name }) => name)])) field.show();
}

export function setUpSelection() {
  const list = byId("selected");
  list.addEventListener("change", () => update({ selection: choices()[list.selectedIndex - 1] ?? null }));
  watchUnhurried(["view", "pose", "selection"], showSelection);
}
