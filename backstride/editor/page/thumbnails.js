// A small picture of a mechanism in one pose, with its paths.
import { svg } from "./elements.js";
import { bodiesOf, GROUND, pixelsOf } from "./figure.js";
import { bounds } from "./geometry.js";
import { circle, curve, line, pen, plates } from "./symbols.js";

const WIDTH = 104;
const HEIGHT = 84;
const MARGIN = 5;
const PIN_RADIUS = 2;

export function thumbnail(links, { points, paths }, target = null) {
  const curves = target ? [...paths, target] : paths;
  const { centre, size } = bounds([...Object.values(points), ...curves.flatMap(({ vertices }) => vertices)]);
  const scale = Math.min((WIDTH - 2 * MARGIN) / size[0], (HEIGHT - 2 * MARGIN) / size[1]);
  const project = ([x, y]) => [WIDTH / 2 + (x - centre[0]) * scale, HEIGHT / 2 - (y - centre[1]) * scale];
  const pixels = pixelsOf(points, project);
  const bodies = bodiesOf(links, pixels);
  const fixed = links.find(({ name }) => name === GROUND)?.points ?? [];
  return svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-hidden": true },
    ...plates(bodies),
    ...bodies.map(({ outline }) => line("link", outline, true)),
    ...paths.map((path, index) => curve(`path ${pen(index)}`, path, project)),
    ...(target ? [curve("target", target, project)] : []),
    ...[...pixels].map(([name, at]) => circle(fixed.includes(name) ? "pin fixed" : "pin", at, PIN_RADIUS)),
  );
}
