// A fit, and the range that it gives an answer, in words. None of it is proved.
/** @import {EstimatedRange, Fit, FittedParameter, ReportCount} from "../api/types.js" */
import { asTyped, digitsForGap, estimate, rounded } from "./numbers.js";

/** @type {Record<string, {label: string, cause: string}>} */
const DOUBTS = {
  DOUBT_UNDETERMINED: {
    label: "Not determined",
    cause: "Very different values explain the log as well. Give such a constant a value, or simplify the model.",
  },
  DOUBT_RUNS_TO_ZERO: {
    label: "Runs to 0",
    cause: "The smaller such a constant, the likelier the log. What it stands for may never have happened.",
  },
  DOUBT_RUNS_TO_INFINITY: {
    label: "Runs to infinity",
    cause: "The larger such a constant, the likelier the log. A step may be too fast for the visits to show.",
  },
  DOUBT_AT_LIMIT: {
    label: "At the model’s limit",
    cause: "Likelier values lie beyond those for which the model is valid.",
  },
};

const UNKNOWN_DOUBT = { label: "In doubt", cause: "Such a value is not to be relied on." };

/** @type {Record<string, string>} */
const ENDINGS = {
  FIT_STATE_TIME_LIMIT: "reached its time limit before it converged",
  FIT_STATE_CANCELLED: "was cancelled before it converged",
};

/** @param {Fit} fit */
export const hasConverged = ({ state }) => state === "FIT_STATE_CONVERGED";

/**
 * A doubt that this page does not know counts too. A saved file may leave out that there is none.
 * @param {FittedParameter} parameter
 */
export function doubtOf({ doubt }) {
  if (!doubt || doubt === "DOUBT_UNSPECIFIED") return undefined;
  return DOUBTS[doubt] ?? UNKNOWN_DOUBT;
}

/**
 * A line for each reason not to trust a fit that has ended.
 * @param {Fit} fit
 */
export function misgivingsOf(fit) {
  const ending = ENDINGS[fit.state] ?? "did not converge";
  return [
    ...(hasConverged(fit) ? [] : [`The fit ${ending}. Its values are only the best so far.`]),
    ...[...Object.values(DOUBTS), UNKNOWN_DOUBT].flatMap((doubt) => {
      const names = fit.parameters.filter((parameter) => doubtOf(parameter) === doubt).map(({ name }) => name);
      return names.length > 0 ? [`${doubt.label}: ${names.join(", ")}. ${doubt.cause}`] : [];
    }),
  ];
}

/**
 * Empty without a calendar.
 * @param {Fit} fit
 */
export const unitText = ({ timeUnit }) => (timeUnit ? `Rates are per ${timeUnit}.` : "");

/**
 * For a model that takes constants but no fit. Of those that were not fitted, it needs only the ones in `open`.
 * @param {Fit} fit
 * @param {string[]} open
 * @returns {Record<string, string>}
 */
export const valuesOf = ({ constants = {}, parameters }, open) =>
  Object.fromEntries([
    ...Object.entries(constants).filter(([name]) => open.includes(name)),
    ...parameters.map((parameter) => [parameter.name, asTyped(parameter.estimate ?? 0)]),
  ]);

/**
 * "0.375 to 0.419", rounded outwards.
 * @param {{lower?: number, upper?: number}} interval
 */
export function intervalText({ lower, upper }, percent = false) {
  if (lower === undefined || upper === undefined) return undefined;
  const digits = digitsForGap(lower, upper, 5);
  const ends = new Set([rounded(lower, "down", digits, percent), rounded(upper, "up", digits, percent)]);
  return [...ends].join(" to ");
}

/**
 * With the digits that its standard error leaves room for.
 * @param {FittedParameter} parameter
 */
export function estimateText({ estimate: value = 0, standardError = Infinity }) {
  return estimate(value, false, digitsForGap(value, value + standardError, 8));
}

/**
 * Every pair of parameters without a doubt, the most strongly correlated first.
 * @param {Fit} fit
 */
export function correlationsOf({ parameters, covariance = [] }) {
  const at = (/** @type {number} */ i, /** @type {number} */ j) => covariance[i * parameters.length + j];
  const sure = [...parameters.keys()].filter((i) => at(i, i) > 0);
  return sure
    .flatMap((i) =>
      sure
        .filter((j) => j > i)
        .map((j) => ({
          names: [parameters[i].name, parameters[j].name],
          correlation: at(i, j) / Math.sqrt(at(i, i)) / Math.sqrt(at(j, j)),
        })),
    )
    .sort((a, b) => Math.abs(b.correlation) - Math.abs(a.correlation));
}

/**
 * Empty unless the counts differ by over three times what chance alone gives, the root of the expected one.
 * @param {ReportCount} count
 */
export function misfitText({ observed, expected }) {
  if (Math.abs(observed - expected) <= 3 * Math.sqrt(Math.max(expected, 1))) return "";
  return observed > expected ? "Far more than expected" : "Far fewer than expected";
}

/** @param {EstimatedRange} range @param {boolean} percent */
export const estimatedText = (range, percent) => intervalText(range, percent) ?? "none can be given";

export const ESTIMATED_COLUMNS = ["estimated_lower", "estimated_upper", "estimated_caveat"];

/** @param {EstimatedRange} [range] */
export const estimatedCells = (range) => [range?.lower, range?.upper, range?.caveat];
