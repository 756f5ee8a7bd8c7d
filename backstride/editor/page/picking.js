// What lies at a pixel. A hit has a `kind`, which is pin, driver, link, slider or place, and the snapped place `at`.
import { COARSE, snappedPlace, toPlace } from "./camera.js";
import { BLOCK, figure } from "./figure.js";
import { distance, distanceToSegment, isInHull, least } from "./geometry.js";

// How near a pointer must come, in pixels. A finger covers what it points at.
export const REACH = { mouse: 11, pen: 14, touch: 22, keyboard: 4 };
// A line is as easy to hit as a pin when its reach is this share of the pin's.
const LINE_SHARE = 0.65;

function nearest(candidates, reach) {
  const best = least(candidates, ({ gap }) => gap);
  return best?.gap <= reach ? best.hit : null;
}

export function hitAt(pixel, reach) {
  const { pixels, pins, bodies, sliders, drivers } = figure();
  const spots = [
    ...pins.map(({ name }) => ({ gap: distance(pixel, pixels.get(name)), hit: { kind: "pin", name } })),
    ...drivers.map(({ index, handle }) => ({ gap: distance(pixel, handle), hit: { kind: "driver", index } })),
  ];
  const edges = bodies.flatMap(({ name, edges }) =>
    edges.map((edge) => ({
      gap: distanceToSegment(pixel, ...edge.map((pin) => pixels.get(pin))),
      hit: { kind: "link", name, edge },
    })),
  );
  const sliderParts = (part) =>
    sliders.map((slider) => ({
      gap: distanceToSegment(pixel, ...slider[part]),
      hit: { kind: "slider", index: slider.index, edge: slider.along },
    }));
  const plate = bodies.findLast(({ outline }) => isInHull(pixel, outline));
  const hit =
    nearest(spots, reach) ??
    nearest(sliderParts("block"), BLOCK.halfWidth) ??
    nearest(edges, reach * LINE_SHARE) ??
    nearest(sliderParts("guide"), reach * LINE_SHARE) ??
    (plate ? { kind: "link", name: plate.name } : { kind: "place" });
  return { ...hit, at: snappedPlace(toPlace(pixel), COARSE) };
}
