// The tools. Each has a hint for every step, and `use` takes its hits so far: it edits, or returns MORE to wait.
import { GROUND } from "./figure.js";
import { refuse } from "./messages.js";
import { state } from "./state.js";
import { edit } from "./work.js";

export const MORE = Symbol("more");

const endOf = (hit) => (hit.kind === "pin" ? hit.name : hit.at);
export const isSameEnd = (a, b) => JSON.stringify(endOf(a)) === JSON.stringify(endOf(b));
const pinNamed = (name) => state.view.points.find((pin) => pin.name === name);

function addPivot([hit]) {
  if (hit.kind === "pin") return edit({ op: "fix", point: hit.name, fixed: !pinNamed(hit.name).fixed });
  return edit({ op: "add_pin", at: hit.at, link: GROUND });
}

function addBar(hits) {
  if (hits.length < 2) return MORE;
  return isSameEnd(...hits) ? null : edit({ op: "add_link", ends: hits.map(endOf) });
}

function addPlate(hits) {
  const corners = hits.slice(0, -1);
  if (!corners.some((corner) => isSameEnd(corner, hits.at(-1)))) return MORE;
  return corners.length < 2 ? null : edit({ op: "add_link", ends: corners.map(endOf) });
}

function addPin([first, second]) {
  if (first.kind === "pin") return refuse("Click the link first, and then the pin that is to join it.");
  if (first.kind !== "link") return edit({ op: "add_pin", at: first.at });
  if (!second) return MORE;
  if (second.kind === "pin") return edit({ op: "attach", point: second.name, link: first.name });
  return edit({ op: "add_pin", at: second.at, link: first.name });
}

function addSlider([pin, guide, guideEnd]) {
  if (pin.kind !== "pin") return refuse("Click the pin that is to slide.");
  if (!guide || (guide.kind === "pin" && !guideEnd)) return MORE;
  const request = { op: "add_slider", point: pin.name };
  if (guideEnd?.kind === "pin") return edit({ ...request, along: [guide.name, guideEnd.name] });
  if (guideEnd) return refuse("A guide through a pin needs a second pin of the same link.");
  if (guide.edge && !guide.edge.includes(pin.name)) return edit({ ...request, along: guide.edge });
  return edit({ ...request, toward: guide.at });
}

function addDriver([first, second]) {
  const { links, sliders } = state.view;
  const drive = (what) => edit({ op: "add_driver", ...what });
  if (second?.kind === "pin") return drive({ distance: [first.name, second.name] });
  if (second) return refuse("A ram needs a pin at each end.");
  if (first.kind === "link") return drive({ link: first.name });
  if (first.kind === "slider") return drive({ slide: sliders[first.index].points[0] });
  if (first.kind !== "pin") return refuse("Click a link, a slider or a pin.");
  if (sliders.some(({ points }) => points.includes(first.name))) return drive({ slide: first.name });
  const held = links.filter(({ name, points }) => name !== GROUND && points.includes(first.name));
  return pinNamed(first.name).fixed && held.length === 1 ? drive({ link: held[0].name }) : MORE;
}

async function trace([hit]) {
  if (hit.kind === "pin") return edit({ op: "trace", point: hit.name, traced: !pinNamed(hit.name).traced });
  if (hit.kind !== "link") return refuse("Click a pin, or a place on a link.");
  const work = await edit({ op: "add_pin", at: hit.at, link: hit.name });
  return work && edit({ op: "trace", point: work.made[0], traced: true });
}

export function remove({ kind, name, index }) {
  if (kind === "pin") return edit({ op: "remove_pin", point: name });
  if (kind === "link") return edit({ op: "remove_link", link: name });
  return kind === "place" ? null : edit({ op: `remove_${kind}`, index });
}

const ring = (x, y, radius = 2.5) =>
  `M${x - radius} ${y}a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;

export const TOOLS = new Map(
  Object.entries({
    select: {
      label: "Move",
      key: "V",
      icon: "M6 3v16l4.5-4 3 6.5 2.5-1.2-3-6.3h6z",
      hints: ["Drag a pin to reshape its links. Drag the crank or a blue handle to drive it. Drag the sheet to pan."],
    },
    pivot: {
      label: "Pivot",
      key: "G",
      icon: `${ring(12, 6)}M10.7 8.3 7 16M13.3 8.3 17 16M3 16h18M7 16l-3 4M12 16l-3 4M17 16l-3 4M21 16l-3 4`,
      hints: ["Click to place a fixed pivot. Click a pin to fix it to the ground, or to free it."],
      use: addPivot,
    },
    link: {
      label: "Link",
      key: "L",
      icon: `${ring(5, 19)}${ring(19, 5)}M7 17 17 7`,
      hints: ["Click a pin or an empty place for one end of a bar.", "Now click its other end."],
      drawsLengths: true,
      use: addBar,
    },
    plate: {
      label: "Plate",
      key: "B",
      icon: `${ring(4, 19)}${ring(20, 19)}${ring(12, 5)}M6.5 19h11M5.3 16.8l5.4-9.6M18.7 16.8l-5.4-9.6`,
      hints: [
        "Click each corner of a rigid plate: a pin, or an empty place.",
        "Click the next corner. Click a corner again to finish.",
      ],
      drawsLengths: true,
      use: addPlate,
    },
    pin: {
      label: "Pin",
      key: "P",
      icon: `${ring(9, 14, 4.5)}M18 3v8M14 7h8`,
      hints: [
        "Click the link that is to get another pin, such as a coupler point. An empty place gets a loose pin.",
        "Now click where its new pin goes, or a pin that is to join it.",
      ],
      use: addPin,
    },
    slider: {
      label: "Slider",
      key: "S",
      icon: `M6 7h12v10H6zM1 12h5M18 12h5${ring(12, 12, 2)}`,
      hints: [
        "Click the pin that is to slide.",
        "Click a bar or two pins for it to slide along, or an empty place for a fixed guide in that direction.",
        "Now click the guide's second pin.",
      ],
      use: addSlider,
    },
    driver: {
      label: "Driver",
      key: "D",
      icon: `M20 12a8 8 0 1 1-3-6.2M17.5 1.5v4.8h-4.8${ring(12, 12, 2)}`,
      hints: [
        "Click a link to turn it, a slider to push it, or two pins for a ram between them.",
        "Now click the pin at the ram's other end.",
      ],
      use: addDriver,
    },
    trace: {
      label: "Trace",
      key: "T",
      icon: `M15 6.5C8 5 2 14 3 17s15 3 18 0c1-1.5 0-5-1.5-7.5${ring(17.5, 7.5)}`,
      hints: ["Click a pin to show or hide its path. Click a place on a link to trace a new point there."],
      use: trace,
    },
    remove: {
      label: "Remove",
      key: "X",
      icon: "M4 7h16M9 7V4h6v3M6 7l1 14h10l1-14M10 11v6M14 11v6",
      hints: ["Click a pin, a link, a slider's block or a driver's blue handle to remove it."],
      use: ([hit]) => remove(hit),
    },
    sketch: {
      label: "Sketch",
      key: "K",
      icon: "M4 20l1-5L16 4l4 4L9 19zM14 6l4 4",
      hints: ["Draw the path to find a leg for, in one stroke. End near the start to close it."],
    },
  }),
);
