// All that the page shows. A part changes it with `update`, and redraws itself through `watch`.
export const state = {
  // The server's last answer about the file: its revision, text, view and ghost.
  work: null,
  // The work's view, or a preview while a pin is dragged.
  view: null,
  // The gait, the transmission angle and the notes. In a drag they come a moment after the view.
  figures: null,
  pose: null,
  // The place at the middle of the sheet, pixels to a unit, and the sheet's size in pixels.
  camera: { centre: [0, 0], scale: 1, width: 1, height: 1 },
  tool: "select",
  // The hits that the tool has been given so far, and the one under the pointer or the crosshair.
  picks: [],
  hover: null,
  // A pin or a link, as {kind, name}.
  selection: null,
  // The name of the dimension whose row is pointed at.
  marked: null,
  reshaping: false,
  playing: false,
  tab: "design",
  // The path to find a leg for, as {vertices, closed}, and the places of a stroke that is being drawn.
  target: null,
  stroke: null,
};

const watchers = [];

export function watch(keys, show) {
  watchers.push({ keys, keysInDrag: keys, show });
}

// For the panels. In a drag they are redrawn with the figures, so that the sheet need not wait for their layout.
export function watchUnhurried(keys, show) {
  const keysInDrag = ["figures", "reshaping"];
  watchers.push({ keys: [...keys, ...keysInDrag], keysInDrag, show });
}

export function update(changes) {
  const changed = Object.keys(changes).filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  if (!state.work) return;
  for (const { keys, keysInDrag, show } of watchers) {
    if ((state.reshaping ? keysInDrag : keys).some((key) => changed.includes(key))) show();
  }
}

// The page starts once it has the work, and then every part is shown.
export function begin(changes) {
  Object.assign(state, changes);
  for (const { show } of watchers) show();
}

export const placeOf = (name) => (Object.hasOwn(state.pose.points, name) ? state.pose.points[name] : null);

export const shownInputs = () => (state.pose?.inputs.length ? state.pose.inputs : null);

export const isSelected = (kind, name) => state.selection?.kind === kind && state.selection.name === name;
