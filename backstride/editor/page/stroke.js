// Makes a path of a freehand stroke: evenly spaced, without the hand's tremor, and closed if its ends are near.
import { between, bounds, distance, minus, plus, times } from "./geometry.js";

const VERTICES = 160;
// Ends are near when their gap is under this share of the stroke's diagonal.
const NEAR = 0.2;
// A hand often runs on past its start, so the ends are sought in this share of the stroke at each end.
const OVERLAP = 0.15;
// The bell that smooths it, in vertices. It is under a hundredth of the length wide, so a foot path keeps its toe.
const SPREAD = 1.5;
const HALF_WINDOW = 4;

function evenlySpaced(places, count) {
  const reaches = [0];
  for (let index = 1; index < places.length; index++) {
    reaches.push(reaches.at(-1) + distance(places[index - 1], places[index]));
  }
  let segment = 1;
  return Array.from({ length: count }, (_, index) => {
    const reach = (reaches.at(-1) * index) / (count - 1);
    while (segment < places.length - 1 && reaches[segment] < reach) segment++;
    const share = (reach - reaches[segment - 1]) / (reaches[segment] - reaches[segment - 1] || 1);
    return between(places[segment - 1], places[segment], share);
  });
}

// The part of the stroke between the two places, one near each end, that are nearest to each other.
function loopOf(places) {
  const span = Math.floor(OVERLAP * places.length);
  let best = { gap: Infinity };
  for (let first = 0; first < span; first++) {
    for (let last = places.length - span; last < places.length; last++) {
      const gap = distance(places[first], places[last]);
      if (gap < best.gap) best = { gap, first, last };
    }
  }
  const isNear = best.gap < NEAR * Math.hypot(...bounds(places).size);
  return isNear ? [...places.slice(best.first, best.last + 1), places[best.first]] : null;
}

function smoothed(places, closed) {
  const last = places.length - 1;

  // An open stroke is continued by its reflection through each end, which keeps the ends where they are.
  function placeAt(index) {
    if (closed) return places.at(index % places.length);
    if (index < 0) return minus(times(places[0], 2), places[-index]);
    return index > last ? minus(times(places[last], 2), places[2 * last - index]) : places[index];
  }

  const offsets = Array.from({ length: 2 * HALF_WINDOW + 1 }, (_, index) => index - HALF_WINDOW);
  const weights = offsets.map((offset) => Math.exp(-((offset / SPREAD) ** 2) / 2));
  const total = weights.reduce((sum, weight) => sum + weight);
  return places.map((_, index) =>
    offsets.map((offset, tap) => times(placeAt(index + offset), weights[tap] / total)).reduce(plus),
  );
}

export function pathOf(stroke) {
  const places = evenlySpaced(stroke, VERTICES);
  const loop = loopOf(places);
  if (!loop) return { vertices: smoothed(places, false), closed: false };
  return { vertices: smoothed(evenlySpaced(loop, VERTICES + 1).slice(0, -1), true), closed: true };
}
