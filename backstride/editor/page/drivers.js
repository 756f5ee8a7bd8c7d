// A slider and a number for each driver. The server says where the inputs put the mechanism.
import { byId, html, rebuilder } from "./elements.js";
import { numberField, numberInput } from "./fields.js";
import { refuse, toast } from "./messages.js";
import { clamped, decimalsFor, roundStep, snapped, trimmed } from "./numbers.js";
import { ask, latestWins, wordsOf } from "./server.js";
import { state, update, watchUnhurried } from "./state.js";

// A slider has at least so many steps, of a round size.
const STEPS = 360;
const STEPS_A_KEY = 5;
const DIGITS = 5;

const requestPose = latestWins(async (inputs) => {
  const { work } = state;
  try {
    const pose = await ask("pose", { inputs });
    if (state.work !== work || state.reshaping || state.playing) return;
    update({ pose });
    toast(pose.stopped ?? "");
  } catch (error) {
    refuse(wordsOf(error));
  }
});

export function poseAt(inputs) {
  update({ playing: false });
  requestPose(inputs);
}

export const driveTo = (index, value) => poseAt(state.pose.inputs.with(index, value));

const stepOf = ({ low, high }) => roundStep((high - low || 1) / STEPS / 2);

export function stepFirstDriver(way) {
  const [driver] = state.view.drivers;
  if (!driver || !state.view.solved) return;
  const step = STEPS_A_KEY * stepOf(driver);
  driveTo(0, snapped(state.pose.inputs[0] + way * step, step));
}

function driverRow({ name, unit }, index) {
  const slider = html("input", { type: "range", class: "wide", "aria-label": name });
  const input = numberInput(`${name} in ${unit}`);
  const showNumber = numberField(input, (value) => driveTo(index, value));
  const caption = html("span", { class: "name", title: name }, name);
  slider.addEventListener("input", () => {
    const { low, high } = state.view.drivers[index];
    driveTo(index, clamped(Number(slider.value), low, high));
  });
  input.addEventListener("focus", () => update({ playing: false }));

  function show() {
    const driver = state.view.drivers[index];
    const value = state.pose.inputs[index];
    const step = stepOf(driver);
    slider.disabled = value === undefined;
    input.disabled = value === undefined;
    // The ends are rounded outwards, so that the steps are round numbers and a dead point can still be reached.
    slider.min = snapped(Math.floor(driver.low / step) * step, step);
    slider.max = snapped(Math.ceil(driver.high / step) * step, step);
    slider.step = step;
    if (!slider.matches(":active")) slider.value = value ?? 0;
    showNumber(value === undefined ? "" : trimmed(value, decimalsFor(STEPS * step, DIGITS)));
  }

  return {
    show,
    element: html("div", { class: "row" }, caption, slider, input, html("span", { class: "unit" }, unit)),
  };
}

const rowsFor = rebuilder(() => {
  const rows = state.view.drivers.map(driverRow);
  const elements = rows.length ? rows.map((row) => row.element) : [html("span", { class: "aside" }, "No driver yet.")];
  byId("drivers").replaceChildren(...elements);
  return rows;
});

export function setUpDrivers() {
  watchUnhurried(["view", "pose"], () => {
    for (const row of rowsFor(state.view.drivers.map(({ name, unit }) => [name, unit]))) row.show();
  });
}
