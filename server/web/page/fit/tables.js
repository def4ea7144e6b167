// What a fit found, and how well the model then explains the log.
/** @import {Fit, FitProgress, FittedParameter} from "../api/types.js" */
import { correlationsOf, doubtOf, estimateText, hasConverged, intervalText, misfitText } from "../format/fit.js";
import { counted, estimate, grouped } from "../format/numbers.js";
import { h } from "../ui/dom.js";
import { icon, note, table } from "../ui/parts.js";

/** @typedef {Parameters<typeof table>[1]} Rows */

const UNFOLDED_CORRELATIONS = 6;
const UNFOLDED_REPORTS = 30;

/** @param {number} value @param {number} digits */
const decimals = (value, digits) =>
  value.toLocaleString("en-US", {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
    signDisplay: "negative",
  });

/** @param {string} text */
const doubtMark = (text) => h("span", { class: "doubt" }, icon("above"), text);

/** @param {string[]} columns @param {Rows} rows @param {number} unfolded */
const foldedTable = (columns, rows, unfolded) => [
  table(columns, rows.slice(0, unfolded), "figures"),
  rows.length > unfolded &&
    h(
      "details",
      {},
      h("summary", {}, `Show the other ${counted(rows.length - unfolded, "row")}`),
      table(columns, rows.slice(unfolded), "figures"),
    ),
];

/** @param {FittedParameter} parameter @param {boolean} converged */
function parameterRow(parameter, converged) {
  const name = h("code", {}, parameter.name);
  const doubt = doubtOf(parameter);
  const value = estimateText(parameter);
  if (doubt) {
    const cell = [doubtMark(doubt.label), h("small", {}, `stopped at ${value}`)];
    return converged ? [name, cell, "none", "none"] : [name, cell];
  }
  if (!converged) return [name, h("span", { class: "note" }, value)];
  const { standardError } = parameter;
  const error = standardError === undefined ? "none" : estimate(standardError, false, 2);
  return [name, h("strong", {}, value), error, intervalText(parameter) ?? "none"];
}

/** @param {Fit} fit */
export function parameterTable(fit) {
  const converged = hasConverged(fit);
  return table(
    converged ? ["Constant", "Estimate", "Standard error", "95% interval"] : ["Constant", "Best so far"],
    fit.parameters.map((parameter) => parameterRow(parameter, converged)),
    "figures parameters perishable",
  );
}

/** @param {Fit} fit */
export function fitFacts(fit) {
  const facts = [
    ["From", `${counted(fit.observationCount, "observation")} of ${counted(fit.assetCount, "asset")}`],
    [hasConverged(fit) ? "Log-likelihood" : "Log-likelihood so far", decimals(fit.logLikelihood, 2)],
  ];
  if (hasConverged(fit)) facts.push(["AIC", `${decimals(fit.aic, 2)} (for the same observations, lower is better)`]);
  return h(
    "dl",
    { class: "facts" },
    facts.flatMap(([term, text]) => [h("dt", {}, term), h("dd", {}, text)]),
  );
}

/**
 * Empty if there is no pair.
 * @param {Fit} fit
 */
export function correlationTable(fit) {
  const rows = correlationsOf(fit).map(({ names, correlation }) => [
    ...names.map((name) => h("code", {}, name)),
    decimals(correlation, 2),
  ]);
  if (rows.length === 0) return [];
  return [
    note("The strongest first. Near 1 or -1, the log hardly tells the two constants apart."),
    ...foldedTable(["Constant", "With", "Correlation"], rows, UNFOLDED_CORRELATIONS),
  ];
}

/**
 * Empty if nothing was counted.
 * @param {FitProgress} progress
 */
export function reportTable({ reports, reportCount }) {
  if (reports.length === 0) return [];
  const rows = reports.map((count) => [
    count.after ? h("code", {}, count.after) : "the start",
    h("code", {}, count.report),
    [grouped(count.observed), misfitText(count) && h("small", {}, doubtMark(misfitText(count)))],
    decimals(count.expected, 1),
  ]);
  const misfits = reports.filter(misfitText).length;
  return [
    note(
      "How often each report followed the row before, and how often the fitted model expects that. Events, and rows " +
        "whose windows overlap, are not counted.",
    ),
    misfits > 0 &&
      h("p", {}, doubtMark(`Far apart in ${grouped(misfits)} of ${counted(rows.length, "row")}: try another model.`)),
    ...foldedTable(["After", "Report", "Observed", "Expected"], rows, UNFOLDED_REPORTS),
    reportCount > reports.length && note(`And ${grouped(reportCount - reports.length)} more.`),
  ];
}
