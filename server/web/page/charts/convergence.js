// How the bounds closed in, on a logarithmic time axis that the methods share.
/** @import {Question, Update} from "../api/types.js" */
/** @import {Axis, Drawing} from "./plot.js" */
/** @import {Scale} from "./scales.js" */
import { gapOf, rangeOf } from "../format/bounds.js";
import { asTyped, duration } from "../format/numbers.js";
import { isProbability } from "../format/question.js";
import { svg } from "../ui/dom.js";
import { area, line, plot, valueAxis } from "./plot.js";
import { decades, logarithmic } from "./scales.js";

/**
 * `kind` is the class that styles it. Each has at least one update.
 * @typedef {{kind: string, updates: Update[]}} Series
 */

/** @param {Update} update */
const timeOf = (update) => Math.max(update.elapsedSeconds, 1e-5);

/** @param {Series[]} series @param {number} width @returns {Axis} */
function timeAxis(series, width) {
  const times = series.flatMap(({ updates }) => [updates[0], updates[updates.length - 1]].map(timeOf));
  const values = decades(Math.min(...times), Math.max(...times) * 1.3, Math.floor(width / 70));
  return {
    scale: logarithmic(values[0], values[values.length - 1]),
    ticks: values.map((value) => ({ value, label: duration(value) })),
  };
}

/**
 * Each value stands until the next, and the last for ever.
 * @param {Update[]} updates
 * @param {(update: Update) => number} pick
 * @param {{x: Scale, y: Scale, right: number}} frame
 */
function steps(updates, pick, { x, y, right }) {
  return updates.flatMap((update, index) => {
    const until = index + 1 < updates.length ? x(timeOf(updates[index + 1])) : right;
    return [
      [x(timeOf(update)), y(pick(update))],
      [until, y(pick(update))],
    ];
  });
}

/**
 * The first bounds may be far wider than the last, so the view stays near those.
 * @param {Series[]} series
 * @param {boolean} percent
 */
function valuesAxis(series, percent) {
  const ends = series.flatMap(({ updates }) => {
    const { lower, upper, spread } = rangeOf(updates[updates.length - 1]);
    return [lower, upper, ...(spread ?? [])].filter(Number.isFinite);
  });
  const [low, high] = ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : [0, 1];
  const margin = Math.max(high - low, high * 1e-6) * 0.6 || 1;
  return valueAxis(Math.max(low - margin, 0), Math.min(high + margin, percent ? 1 : Number.MAX_VALUE), percent);
}

/** @param {Series[]} series The first is filled in. @param {Question} question @returns {Drawing} */
export function boundsDrawing(series, question) {
  const percent = isProbability(question);
  return (width, height) => {
    const frame = plot(width, height, timeAxis(series, width), valuesAxis(series, percent));
    const drawn = series.map(({ kind, updates }, index) => {
      const along = (/** @type {(update: Update) => number | undefined} */ pick) =>
        steps(updates, (update) => pick(update) ?? 0, frame);
      const [upper, lower] = [along((update) => rangeOf(update).upper), along((update) => rangeOf(update).lower)];
      const inner = [1, 0].map((end) => along((update) => rangeOf(update).spread?.[end]));
      return svg(
        "g",
        { class: `series ${kind}` },
        index === 0 && svg("path", { class: "gap", d: area(upper, lower) }),
        index === 0 && svg("path", { class: "spread", d: area(inner[0], inner[1]) }),
        svg("path", { class: "edge", d: line(upper) + line(lower) }),
      );
    });
    return [
      frame.axes,
      frame.clipped(drawn, question.threshold !== undefined && frame.threshold(question.threshold, percent)),
    ];
  };
}

/** @param {Series[]} series @param {boolean} percent Whether to label it in percentage points. @returns {Drawing} */
export function gapDrawing(series, percent) {
  const gaps = series.flatMap(({ updates }) => updates.map(gapOf)).filter((gap) => gap > 1e-300 && gap < 1e300);
  const values = gaps.length > 0 ? decades(Math.min(...gaps), Math.max(...gaps) * 0.99, 6) : [1e-6, 1];
  const ticks = values.map((value) => ({ value, label: asTyped(value, percent).replace("%", "") }));
  return (width, height) => {
    const frame = plot(width, height, timeAxis(series, width), {
      scale: logarithmic(values[0], values[values.length - 1]),
      ticks,
    });
    return [
      frame.axes,
      frame.clipped(
        series.map(({ kind, updates }) => {
          const points = steps(updates, (update) => Math.max(gapOf(update), values[0]), frame).slice(0, -1);
          const [cx, cy] = points[points.length - 1];
          return svg(
            "g",
            { class: `series ${kind}` },
            svg("path", { class: "edge", d: line(points) }),
            svg("circle", { cx, cy, r: 4 }),
          );
        }),
      ),
    ];
  };
}
