// What a pair of sides says, in numbers and in words.
/** @import {Question, Side, Update} from "../api/types.js" */
import { digitsForGap, estimate, rounded } from "./numbers.js";
import { isProbability } from "./question.js";

/** @typedef {{max?: Side, min?: Side}} Sides */

/**
 * @typedef {object} Range
 * @property {number} lower No timing gives less.
 * @property {number} upper No timing gives more.
 * @property {[number, number] | undefined} spread What timings are known to span. The rest is numerical gap.
 */

// Doubles below this lose digits and then vanish, so a likelihood is shown by its logarithm.
const NEAR_UNDERFLOW = 1e-300;

/**
 * Whether only the logarithms tell anything.
 * @param {Sides} sides
 */
export const underflows = ({ max }) => max?.logUpper !== undefined && max.upper < NEAR_UNDERFLOW;

/** @param {Sides} sides @returns {Range} */
export function rangeOf({ min, max }) {
  const spread = min && max && min.upper < max.lower;
  return { lower: min?.lower ?? 0, upper: max?.upper ?? Infinity, spread: spread ? [min.upper, max.lower] : undefined };
}

/**
 * The wider of the sides' numerical gaps.
 * @param {Sides} sides
 */
export function gapOf({ min, max }) {
  const gap = (/** @type {Side | undefined} */ side) => (side && side.upper > side.lower ? side.upper - side.lower : 0);
  return Math.max(gap(min), gap(max));
}

/**
 * From `low.lower` to `high.upper`, rounded outwards.
 * @param {Side} low
 * @param {Side} high
 * @param {boolean} percent
 */
export function endsOf(low, high, percent, mostDigits = 3) {
  if (low.logLower !== undefined && high.logUpper !== undefined && high.upper < NEAR_UNDERFLOW) {
    const digits = digitsForGap(low.logLower, high.logUpper, 10);
    return [`exp(${rounded(low.logLower, "down", digits)})`, `exp(${rounded(high.logUpper, "up", digits)})`];
  }
  const digits = digitsForGap(low.lower, high.upper, mostDigits);
  return [rounded(low.lower, "down", digits, percent), rounded(high.upper, "up", digits, percent)];
}

/**
 * "2.08% to 5.38%".
 * @param {Sides} sides
 * @param {boolean} percent
 */
export function rangeText({ min, max }, percent, mostDigits = 3) {
  const low = min ?? max;
  const high = max ?? min;
  if (!low || !high) return "unknown";
  const [lower, upper] = endsOf(low, high, percent, mostDigits);
  const which = min && max ? "" : max ? "at its highest " : "at its lowest ";
  return which + (lower === upper ? lower : `${lower} to ${upper}`);
}

/**
 * A difference of two values; of percentages it is in points.
 * @param {number} difference
 * @param {boolean} percent
 */
export function differenceText(difference, percent, points = "points") {
  if (!Number.isFinite(difference)) return "unbounded";
  const text = estimate(difference, percent, 2);
  return text.replace("%", ` ${text === "1%" ? points.slice(0, -1) : points}`);
}

/**
 * The width of the spread. It is claimed to be attained, so it is rounded down.
 * @param {Sides} sides
 * @param {boolean} percent
 */
export function spreadText(sides, percent) {
  const { spread } = rangeOf(sides);
  return (
    spread &&
    rounded((spread[1] - spread[0]) * (1 - Number.EPSILON), "down", 2, percent).replace("%", " percentage points")
  );
}

/**
 * Whether the numerical gap is a negligible part of the range, or of the value.
 * @param {Sides & {stopReason: string}} update
 */
export function isTight(update) {
  const { lower, upper, spread } = rangeOf(update);
  if (underflows(update)) return update.stopReason === "STOP_REASON_CONVERGED";
  const gap = gapOf(update);
  return gap < Infinity && gap <= Math.max(spread ? 0.01 * (upper - lower) : 0, 0.001 * lower);
}

/**
 * Whether the bounds range over several starts, as well as over the timings. A monitor in brief has no witness.
 * @param {Sides} sides
 * @param {Question} question
 */
export const startVaries = ({ max, min }, { initial }) =>
  initial === "any" || (max?.witnessStart ?? min?.witnessStart) !== undefined;

/**
 * The answer in two parts: "Between 2.08% and 5.38%" and what goes after it.
 * @param {Update} update
 * @param {Question} question
 */
export function answerOf(update, question) {
  const { min, max } = update;
  if (!min || !max) return { figure: rangeText(update, isProbability(question)), rider: "" };
  const [lower, upper] = endsOf(min, max, isProbability(question), 5);
  const figure = lower === upper ? lower : `Between ${lower} and ${upper}`;
  const [whatever, depending] = startVaries(update, question)
    ? ["whatever the start, and ", "the start and on "]
    : ["", ""];
  const whenever = `${whatever}whenever the inspections happened`;
  // A wide gap, also one within a loose tolerance, is not the timing's doing.
  if (!isTight(update)) return { figure, rider: `${whenever}; the true range may be narrower` };
  const matters = max.lower > min.upper || (max.logLower ?? 0) > (min.logUpper ?? 0);
  return { figure, rider: matters ? `depending on ${depending}when the inspections happened` : whenever };
}

/** @type {Record<string, string>} */
const STOP_REASONS = {
  STOP_REASON_CONVERGED: "the bounds are within the tolerance",
  STOP_REASON_THRESHOLD_SETTLED: "the verdict is settled",
  STOP_REASON_TIME_LIMIT: "the time limit was reached",
  STOP_REASON_CANCELLED: "it was cancelled",
  STOP_REASON_PRECISION_EXHAUSTED: "numerical precision ran out",
  STOP_REASON_RESOURCE_LIMIT: "tighter bounds would take too much memory",
  STOP_REASON_METHOD_EXHAUSTED: "this method cannot narrow the bounds further",
  STOP_REASON_SUPERSEDED: "the evidence changed",
};

/**
 * What follows "because".
 * @param {string} stopReason
 */
export const stopText = (stopReason) => STOP_REASONS[stopReason] ?? "the server ended the analysis";
