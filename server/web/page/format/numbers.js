// Numbers as text. Bounds are rounded in exact decimal arithmetic, so that what is shown still holds.

/**
 * The number d.ddd times ten to the `power`.
 * @typedef {{digits: string, power: number}} Decimal
 */

// Beyond these powers of ten, zeros are harder to count than an exponent is to read.
const SMALLEST_PLAIN_POWER = -5;
const LARGEST_PLAIN_POWER = 11;

/** @param {number} magnitude Positive and finite. @returns {Decimal} */
function exact(magnitude) {
  const [bits] = new BigUint64Array(new Float64Array([magnitude]).buffer);
  const biased = Number(bits >> 52n);
  const mantissa = (bits & (2n ** 52n - 1n)) | (biased > 0 ? 2n ** 52n : 0n);
  const exponent = Math.max(biased, 1) - 1075;
  const digits = String(exponent >= 0 ? mantissa << BigInt(exponent) : mantissa * 5n ** BigInt(-exponent));
  return { digits, power: digits.length - 1 + Math.min(exponent, 0) };
}

/** @param {string} text As toExponential gives it. @returns {Decimal} */
function parsed(text) {
  const [digits, power] = text.replace(".", "").split("e");
  return { digits, power: Number(power) };
}

/** @param {number} value @param {boolean} percent @param {(magnitude: number) => Decimal} toDecimal */
function written(value, percent, toDecimal) {
  if (Number.isNaN(value)) return "unknown";
  const sign = value < 0 ? "-" : "";
  if (!Number.isFinite(value)) return `${sign}infinity`;
  const unit = percent ? "%" : "";
  if (value === 0) return `0${unit}`;
  const decimal = toDecimal(Math.abs(value));
  // Moving the point is exact; multiplying by 100 is not.
  const power = decimal.power + (percent ? 2 : 0);
  const isPlain = power >= SMALLEST_PLAIN_POWER && power <= LARGEST_PLAIN_POWER;
  const place = isPlain ? power : 0;
  const whole = Math.max(place, 0) + 1;
  const digits = ("0".repeat(Math.max(-place, 0)) + decimal.digits).padEnd(whole, "0");
  const fraction = digits.slice(whole).replace(/0+$/, "");
  return `${sign}${digits.slice(0, whole)}${fraction && "."}${fraction}${isPlain ? "" : `e${power}`}${unit}`;
}

/** @param {number} value @param {"down" | "up"} direction @param {number} digits Significant ones. */
export function rounded(value, direction, digits, percent = false) {
  return written(value, percent, (magnitude) => {
    const all = exact(magnitude);
    const kept = all.digits.slice(0, digits);
    const grows = /[1-9]/.test(all.digits.slice(digits)) && (direction === "up") === value > 0;
    const result = grows ? String(BigInt(kept) + 1n) : kept;
    return { digits: result, power: all.power + result.length - kept.length };
  });
}

/**
 * To the nearest, for what is no bound.
 * @param {number} value
 */
export function estimate(value, percent = false, digits = 3) {
  return written(value, percent, (magnitude) => parsed(magnitude.toExponential(digits - 1)));
}

/**
 * As a person would have typed it: the shortest text that gives this number.
 * @param {number} value
 */
export function asTyped(value, percent = false) {
  return written(value, percent, (magnitude) => parsed(magnitude.toExponential()));
}

/**
 * Enough digits to tell the ends apart, from three to `most`.
 * @param {number} lower
 * @param {number} upper
 * @param {number} most
 */
export function digitsForGap(lower, upper, most) {
  if (!Number.isFinite(lower) || !Number.isFinite(upper)) return 3;
  if (lower >= upper) return most;
  const magnitude = Math.max(Math.abs(lower), Math.abs(upper));
  const shared = Math.floor(Math.log10(magnitude)) - Math.floor(Math.log10(upper - lower));
  return Math.min(Math.max(shared + 2, 3), most);
}

/**
 * Reads "0.05", "5e-2" or "5%". Anything else, a negative number included, is NaN.
 * @param {string} text
 */
export function parseNumber(text) {
  const match = /^(\d+\.?\d*|\.\d+)(?:e([-+]?\d+))?\s*(%?)$/i.exec(text.trim());
  const value = match ? Number(`${match[1]}e${Number(match[2] ?? 0) - (match[3] ? 2 : 0)}`) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

/** @param {number} count */
export const grouped = (count) => count.toLocaleString("en-US");

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string | number} bytes */
export function byteSize(bytes) {
  const step = Math.min(Math.floor(Math.log2(Math.max(Number(bytes), 1)) / 10), 4);
  return `${estimate(Number(bytes) / 1024 ** step)} ${["B", "KiB", "MiB", "GiB", "TiB"][step]}`;
}

/** @param {number} seconds */
export const duration = (seconds) => (seconds < 1 ? `${estimate(seconds * 1000)} ms` : `${estimate(seconds)} s`);
