/** @import {Range} from "../format/bounds.js" */
/** @import {Scale, Tick} from "./scales.js" */
import { h } from "../ui/dom.js";
import { clamp, linear } from "./scales.js";

/**
 * A part of a bar, placed by fractions of its length.
 * @param {string} kind
 * @param {number} from
 * @param {number} to
 */
export function segment(kind, from, to = from) {
  const element = h("span", { class: kind });
  const [start, end] = [from, to].map((fraction) => clamp(fraction, 0, 1));
  element.style.left = `${100 * start}%`;
  if (end > start) element.style.width = `${100 * (end - start)}%`;
  return element;
}

/**
 * Solid is the spread that comes from timing; hatched is the numerical gap. It only repeats the text beside it.
 * @param {Range} range
 * @param {Scale} scale
 * @param {number | undefined} threshold
 */
export function rangeBar({ lower, upper, spread }, scale, threshold) {
  return h(
    "div",
    { class: "bar", "aria-hidden": "true" },
    segment("stem", 0, scale(lower)),
    segment("gap", scale(lower), scale(upper)),
    spread && segment("spread", scale(spread[0]), scale(spread[1])),
    threshold !== undefined && segment("mark", scale(threshold)),
  );
}

/** @param {Tick[]} ticks @param {Scale} scale */
export function barTicks(ticks, scale) {
  const labels = ticks.map(({ value, label }) => Object.assign(segment("tick", scale(value)), { textContent: label }));
  return h("div", { class: "ticks", "aria-hidden": "true" }, labels);
}

/**
 * A little more than the largest finite value, but at most 1 for a probability.
 * @param {(number | undefined)[]} values
 * @param {boolean} percent
 */
function ceilingOf(values, percent) {
  const largest = Math.max(...values.map((value) => (value !== undefined && Number.isFinite(value) ? value : 0)));
  return Math.min(largest * 1.15 || 1, percent ? 1 : Number.MAX_VALUE);
}

/**
 * A linear scale from 0 that holds the ranges and the threshold.
 * @param {Range[]} ranges
 * @param {number | undefined} threshold
 * @param {boolean} percent
 */
export function scaleFor(ranges, threshold, percent) {
  const ceiling = ceilingOf([threshold, ...ranges.flatMap(({ lower, upper }) => [lower, upper])], percent);
  return { ceiling, scale: linear(0, ceiling) };
}
