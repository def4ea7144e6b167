// Maps values to positions, and chooses round values to label.
import { clockText, DAY_MS, dayText, monthText } from "../format/time.js";

/** @typedef {{value: number, label: string}} Tick */
/** @typedef {(value: number) => number} Scale */

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/**
 * Takes `from` to 0 and `to` to 1.
 * @param {number} from
 * @param {number} to
 * @returns {Scale}
 */
export const linear = (from, to) => (value) => (to > from ? (value - from) / (to - from) : 0.5);

/** @param {number} from @param {number} to @returns {Scale} */
export const logarithmic = (from, to) => (value) => linear(Math.log10(from), Math.log10(to))(Math.log10(value));

/**
 * The threshold is in the middle, and everything up to infinity fits.
 * @param {number} threshold
 * @returns {Scale}
 */
export const aroundThreshold = (threshold) => (value) => 1 - threshold / (value + threshold);

/**
 * About `count` round values from `from` to `to`.
 * @param {number} from
 * @param {number} to
 * @param {number} count
 */
export function roundValues(from, to, count) {
  const rough = (to - from) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  if (!(step > 0 && Number.isFinite(step))) return [from];
  const first = Math.ceil(from / step - 1e-9);
  const length = clamp(Math.floor(to / step + 1e-9) - first + 1, 0, count + 1);
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(14)));
}

/**
 * The powers of ten around the values, no more than `count` of them.
 * @param {number} from
 * @param {number} to
 * @param {number} count
 */
export function decades(from, to, count) {
  const first = Math.floor(Math.log10(from));
  const span = Math.max(Math.ceil(Math.log10(to)) - first, 1);
  const step = Math.ceil(span / Math.max(count - 1, 1));
  return Array.from({ length: Math.ceil(span / step) + 1 }, (_, index) => Number(`1e${first + index * step}`));
}

/**
 * At most `count` round dates, in wall-clock milliseconds.
 * @param {number} from
 * @param {number} to
 * @param {number} count
 * @returns {Tick[]}
 */
export function roundDates(from, to, count) {
  const rough = (to - from) / count;
  const seconds = [1, 5, 15, 60, 300, 900, 3600, 10_800, 21_600, 43_200, 86_400, 172_800, 604_800, 1_209_600];
  const step = to - from < 75 * DAY_MS && seconds.map((each) => each * 1000).find((each) => each >= rough);
  const ticks = [];
  if (step) {
    for (let value = Math.ceil(from / step) * step; value <= to; value += step) {
      ticks.push({ value, label: value % DAY_MS === 0 ? dayText(value) : clockText(value) });
    }
    return ticks;
  }
  const roughMonths = rough / (30 * DAY_MS);
  const months = [1, 2, 3, 6].find((each) => each >= roughMonths) ?? 12 * Math.ceil(roughMonths / 12);
  const year = new Date(from).getUTCFullYear();
  for (let month = 0, value = from; value <= to; month += months) {
    value = new Date(0).setUTCFullYear(year, month);
    if (value >= from && value <= to) ticks.push({ value, label: monthText(value) });
  }
  return ticks;
}
