// Numbers as people read and type them.
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const WITH_COMMA = /^[+-]?\d*,\d+$/;
// Fewer than a double holds, so that 3 * 0.1 comes out as 0.3.
const CLEAN_DIGITS = 12;

export const significant = (value, digits) => String(Number(value.toPrecision(digits)));

// The decimal places that show a length of this size to so many digits.
export const decimalsFor = (size, digits) => Math.min(12, Math.max(0, digits - 1 - Math.floor(Math.log10(size))));

export const trimmed = (value, decimals) => String(Number(value.toFixed(decimals)));

// The least of 1, 2 or 5 times a power of ten that is no smaller than `least`.
export function roundStep(least) {
  const power = Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${power}`)).find((step) => step >= least);
}

export const snapped = (value, step) => Number((Math.round(value / step) * step).toPrecision(CLEAN_DIGITS));

export const clamped = (value, low, high) => Math.min(high, Math.max(low, value));

// Gives {value}, or {complaint} in words for the user.
export function parsed(typed, { positive = false } = {}) {
  const text = typed.trim().replace("−", "-");
  if (text === "") return { complaint: "Type a number." };
  if (WITH_COMMA.test(text)) return { complaint: `Use a decimal point, not a comma: ${text.replace(",", ".")}` };
  const value = Number(text);
  if (!DECIMAL.test(text) || !Number.isFinite(value)) {
    return { complaint: `“${text}” is not a number. Type one like 12.5, without a unit.` };
  }
  if (positive && value <= 0) return { complaint: "It must be more than zero." };
  return { value };
}
