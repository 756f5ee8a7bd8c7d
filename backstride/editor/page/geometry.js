// Plane vectors as [x, y], for drawing and pointing. No pose is computed here.
export const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
export const times = (a, factor) => [a[0] * factor, a[1] * factor];
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1];
export const cross = (a, b) => a[0] * b[1] - a[1] * b[0];
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
export const between = (a, b, share = 0.5) => plus(a, times(minus(b, a), share));
export const bearing = (from, to) => Math.atan2(to[1] - from[1], to[0] - from[0]);
export const heading = (angle) => [Math.cos(angle), Math.sin(angle)];
export const direction = (from, to) => heading(bearing(from, to));
export const across = ([x, y]) => [-y, x];
export const stepped = (from, way, length) => plus(from, times(way, length));
export const mean = (places) => times(places.reduce(plus), 1 / places.length);

export function distanceToSegment(place, from, to) {
  const span = minus(to, from);
  const share = dot(minus(place, from), span) / (dot(span, span) || 1);
  return distance(place, between(from, to, Math.min(1, Math.max(0, share))));
}

export function bounds(places) {
  const low = places.reduce((a, b) => [Math.min(a[0], b[0]), Math.min(a[1], b[1])]);
  const high = places.reduce((a, b) => [Math.max(a[0], b[0]), Math.max(a[1], b[1])]);
  return { low, high, centre: between(low, high), size: minus(high, low) };
}

// The items at the corners of the convex hull, in order. Items in a line give its two ends.
export function hull(items, placeOf) {
  const sorted = items.toSorted((a, b) => placeOf(a)[0] - placeOf(b)[0] || placeOf(a)[1] - placeOf(b)[1]);
  const turnsLeft = (a, b, c) => cross(minus(placeOf(b), placeOf(a)), minus(placeOf(c), placeOf(a))) > 0;

  function side(ordered) {
    const corners = [];
    for (const item of ordered) {
      while (corners.length > 1 && !turnsLeft(corners.at(-2), corners.at(-1), item)) corners.pop();
      corners.push(item);
    }
    return corners.slice(0, -1);
  }

  return [...side(sorted), ...side(sorted.toReversed())];
}

export function isInHull(place, corners) {
  const isLeftOfEdge = (corner, index) => cross(minus(corner, corners.at(index - 1)), minus(place, corner)) >= 0;
  return corners.length > 2 && corners.every(isLeftOfEdge);
}

export function least(items, measure) {
  return items.reduce((best, item) => (measure(item) < measure(best) ? item : best), items[0]);
}
