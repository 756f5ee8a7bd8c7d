// Round numbers for a chart's axes. An axis has `first` and `last` values, and `ticks` with their labels.
const DEGREE_STEPS = [30, 45, 90, 180, 360];
// A crank that rocks through fewer degrees would get too few of those ticks.
const NARROW_SWING = 90;
// Values come with seven digits, so a series that varies by less than this share of its size is flat.
const FLAT = 1e-5;
// A value within this share of a step of a tick is on it.
const ON_TICK = 1e-4;
const MOST_STEPS_UP = 6;
const MOST_STEPS_ACROSS = 12;
// In pixels: the widest that a digit is in common fonts, and the gap between two labels.
const DIGIT_WIDTH = 7;
const LABEL_GAP = 12;

// The steps of 1, 2 and 5 times a power of ten, from a hundredth of the span to beyond it.
function decimalSteps(span) {
  const power = Math.floor(Math.log10(span));
  return [-2, -1, 0, 1].flatMap((shift) => [1, 2, 5].map((digit) => Number(`${digit}e${power + shift}`)));
}

function tickLabel(value, step, largest) {
  const lastPlace = Math.floor(Math.log10(step));
  const plain = largest < 1e6 && largest >= 1e-3;
  const text = plain ? value.toFixed(Math.max(0, -lastPlace)) : Number(value.toPrecision(10)).toExponential();
  return value === 0 ? "0" : text.replace("e+", "e").replaceAll("-", "−");
}

function ticksWithin(low, high, step) {
  const ticks = [];
  for (let multiple = Math.ceil(low / step - ON_TICK); multiple <= high / step + ON_TICK; multiple++) {
    ticks.push({ value: multiple * step, label: tickLabel(multiple * step, step, Math.max(-low, high)) });
  }
  return ticks;
}

const widestLabel = (ticks) => DIGIT_WIDTH * Math.max(0, ...ticks.map((tick) => tick.label.length));

// A flat series gets room on both sides, so that it lies across the middle of its chart.
function withRoom(low, high) {
  const size = Math.max(-low, high);
  if (high - low > FLAT * size) return [low, high];
  const room = size / 10 || 1;
  return [low - room, high + room];
}

// It starts and ends on a tick. With no finite value at all, it is the axis of a series of zeros.
function uprightAxis(values) {
  const [low, high] = values.length ? withRoom(Math.min(...values), Math.max(...values)) : withRoom(0, 0);
  const below = (step) => Math.floor(low / step + ON_TICK);
  const above = (step) => Math.ceil(high / step - ON_TICK);
  const step = decimalSteps(high - low).find((step) => above(step) - below(step) <= MOST_STEPS_UP);
  const [first, last] = [below(step) * step, above(step) * step];
  return { first, last, ticks: ticksWithin(first, last, step) };
}

// It runs the way that the motion does, so it counts down for a clockwise crank.
function levelAxis(start, end, pixels, inDegrees) {
  const [low, high] = withRoom(Math.min(start, end), Math.max(start, end));
  const span = high - low;
  const decimal = decimalSteps(span);
  const turns = decimalSteps(span / 360)
    .filter((step) => step > 1)
    .map((step) => 360 * step);
  const steps = inDegrees && span >= NARROW_SWING ? [...DEGREE_STEPS, ...turns] : decimal;
  const fits = (step) =>
    span / step <= MOST_STEPS_ACROSS + ON_TICK &&
    (pixels * step) / span >= widestLabel(ticksWithin(low, high, step)) + LABEL_GAP;
  const ticks = ticksWithin(low, high, steps.find(fits) ?? steps.at(-1));
  return start <= end ? { first: low, last: high, ticks } : { first: high, last: low, ticks };
}
